"""Kills each process of `hubbub serve --processes` in turn, under eight live AudioSocket calls. See docs/faults.md.

    python -m benchmarks.faults [--domain coffee|conference] [--lines 8] [VICTIM ...]

The callers are synthesized. They order coffee or vote, call after call. It exits with 1 if a bar is missed.
"""

import argparse
import asyncio
import contextlib
import json
import random
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import psutil

from benchmarks.fault_callers import Answer, Call, Log
from benchmarks.live import HUBBUB, synthesize
from hub.wire import Keys
from servers.common.pcm import Samples

BAR_SECONDS = 3.0
# Before the first kill, and after each victim is back.
SETTLE_SECONDS = 8.0
TROUBLE = "Sorry, something went wrong"


@dataclass(frozen=True)
class Errand:
    """What a caller may say, by the slot that is asked for, and the words that acknowledge a record."""

    answers: dict[str | None, list[str]]
    acknowledged: str


ERRANDS = {
    "coffee": Errand(
        {"coffeeDrink": ["Can I get a mocha with soy milk.", "I'd like a latte."], "size": ["A large one, please."]},
        "is on its way",
    ),
    "conference": Errand(
        {None: ["I want to vote."], "paper": ["The paper about twins.", "The paper about hearing aids."]},
        "recorded your vote",
    ),
}


@contextlib.contextmanager
def serving(domain: str, folder: Path, lines: int) -> Iterator[tuple[psutil.Process, Keys]]:
    flags = ["--port", "0", "--audiosocket", "0", "--monitor", "0", "--lines", str(2 * lines), "--processes", "--json"]
    command = [*HUBBUB, "serve", domain, *flags, "--db", f"sqlite:///{folder}/db"]
    with psutil.Popen(command, stdout=subprocess.PIPE) as serve:
        try:
            yield serve, json.loads(serve.stdout.readline())
        finally:
            serve.terminate()


def victims_of(serve: psutil.Process) -> dict[str, psutil.Process]:
    """The servers, then the hub, and last the audio server, which takes the lines with it."""
    found = {child.cmdline()[-1].removesuffix(".process"): child for child in serve.children()}
    return dict(sorted(found.items(), key=lambda victim: (victim[0] == "audio", victim[0] == "hub")))


def is_ready(monitor: str) -> bool:
    with contextlib.suppress(OSError), urllib.request.urlopen(f"{monitor.rstrip('/')}/readyz", timeout=5):
        return True
    return False


class Experiment:
    def __init__(self, errand: Errand, sounds: dict[str, Samples], folder: Path, addresses: Keys) -> None:
        self._errand, self._sounds, self._addresses = errand, sounds, addresses
        self._log, self._random = Log(folder / "db"), random.Random(0)
        self._calls: list[Call] = []
        # Each victim, when it was killed, and when all was ready again.
        self._kills: list[tuple[str, float, float]] = []
        self._over = False

    async def run(self, serve: psutil.Process, victims: list[str], lines: int) -> None:
        following = asyncio.create_task(self._log.follow())
        callers = asyncio.gather(*(self._keep_calling(SETTLE_SECONDS * line / lines) for line in range(lines)))
        await asyncio.sleep(SETTLE_SECONDS)
        for name in victims:
            await self._kill(name, victims_of(serve)[name])
            await asyncio.sleep(SETTLE_SECONDS)
        self._over = True
        await asyncio.wait_for(callers, 120)
        await asyncio.sleep(1)
        following.cancel()

    async def _kill(self, name: str, process: psutil.Process) -> None:
        process.kill()
        killed = time.time()
        await asyncio.sleep(0.4)
        while not await asyncio.to_thread(is_ready, self._addresses["monitor"]):
            await asyncio.sleep(0.1)
        self._kills.append((name, killed, time.time()))

    async def _keep_calling(self, delay: float) -> None:
        await asyncio.sleep(delay)
        while not self._over:
            self._calls.append(call := Call())
            await call.run(int(self._addresses["audiosocket"].rpartition(":")[2]), self._log, self._answer)
            await asyncio.sleep(0.1)

    def _answer(self, turn: Keys) -> Answer:
        if self._over or self._errand.acknowledged in turn["say"]:
            return None
        if turn["act"] in ("confirm", "clarify", "present"):
            return "1" if self._random.random() < 0.5 else self._sounds["Yes."]
        texts = self._errand.answers.get(turn["asks"]) or next(iter(self._errand.answers.values()))
        return self._sounds[self._random.choice(texts)]

    def report_recovery(self) -> bool:
        """A wait is counted from the kill if it began before that, and so includes the usual time for a reply."""
        print(f"{'killed':<12} {'ready in':>9} {'longest silence':>16} {'longest to a reply':>19} {'asked again':>12}")
        worst = 0.0
        for name, killed, ready in self._kills:
            window = killed, ready + BAR_SECONDS
            silence = _longest([span for call in self._calls for span in call.silences], *window)
            wait = _longest([span for call in self._calls for span in call.waits], *window)
            prompts = [prompt for call in self._log.prompts.values() for prompt in call.values()]
            again = sum(TROUBLE in p.turn["say"] and killed <= p.began <= ready + SETTLE_SECONDS for p in prompts)
            print(f"{name:<12} {ready - killed:7.1f} s {silence:14.1f} s {wait:17.1f} s {again:12}")
            worst = max(worst, silence)
        return worst <= BAR_SECONDS

    def report_losses(self) -> bool:
        database, answered = self._log.connection, [call for call in self._calls if call.id]
        saved = Counter(call for (call,) in database.execute("select call_id from hubbub_records"))
        turns = {call: [prompt.turn for prompt in prompts.values()] for call, prompts in self._log.prompts.items()}
        told = Counter(call for call in turns for turn in turns[call] if self._errand.acknowledged in turn["say"])
        dropped = {call.id for call in answered if call.dropped}
        on_lost_lines = self._lines_lost_with_audio()
        faults = {
            "acknowledged but not saved": (told - saved).total(),
            "saved twice, or never acknowledged": sum(n for c, n in (saved - told).items() if c not in on_lost_lines),
            "turns that lost a slot": sum(
                self._loses_a_slot(*pair) for own in turns.values() for pair in pairwise(own)
            ),
            "lines dropped, other than with the audio server": len(dropped - on_lost_lines),
            "calls never ended": database.execute("select count(*) from hubbub_calls where ended is null").fetchone()[
                0
            ],
        }
        print(f"{len(answered)} calls, {told.total()} records acknowledged, {saved.total()} saved")
        print("".join(f"  {fault}: {count}\n" for fault, count in faults.items()), end="")
        return not any(faults.values())

    def _lines_lost_with_audio(self) -> set[str]:
        query = "select id from hubbub_calls where started <= ?1 and coalesce(ended, ?1) >= ?1"
        kills = [killed for name, killed, _ in self._kills if name == "audio"]
        return {call for killed in kills for (call,) in self._log.connection.execute(query, [killed])}

    def _loses_a_slot(self, earlier: Keys, later: Keys) -> bool:
        return self._errand.acknowledged not in later["say"] and bool(earlier["state"].keys() - later["state"].keys())


def _longest(spans: list[tuple[float, float]], start: float, end: float) -> float:
    return max((until - max(since, start) for since, until in spans if until > start and since < end), default=0.0)


def measure(domain: str, victims: list[str], lines: int) -> bool:
    errand = ERRANDS[domain]
    texts = ["Yes.", *(text for answers in errand.answers.values() for text in answers)]
    with tempfile.TemporaryDirectory() as name:
        sounds = dict(zip(texts, synthesize(texts, folder := Path(name)), strict=True))
        with serving(domain, folder, lines) as (serve, addresses):
            if unknown := set(victims) - victims_of(serve).keys():
                sys.exit(f"there is no process {unknown.pop()}; choose among {', '.join(victims_of(serve))}")
            experiment = Experiment(errand, sounds, folder, addresses)
            asyncio.run(experiment.run(serve, victims or list(victims_of(serve)), lines))
            print(f"{domain}, {lines} lines")
            return experiment.report_recovery() & experiment.report_losses()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("victims", nargs="*", help="all by default")
    parser.add_argument("--domain", choices=ERRANDS, help="both by default")
    parser.add_argument("--lines", type=int, default=8)
    args = parser.parse_args()
    passed = [measure(domain, args.victims, args.lines) for domain in ([args.domain] if args.domain else ERRANDS)]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
