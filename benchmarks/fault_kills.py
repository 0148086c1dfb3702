"""Keeps callers on the lines of `hubbub serve --processes`, and kills its processes while they have work in hand."""

import asyncio
import contextlib
import json
import math
import os
import random
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.fault_callers import YES, Answer, Call, Errand, Log
from benchmarks.system import HUBBUB
from hub.wire import Keys
from servers.acoustics.pcm import Samples
from servers.audio.transports.opening import ports_in

AT_A_SAVE, NO_SAVE = "@save", "no save"
# Under the three seconds after which the hub would give a silent server up.
LONGEST_FREEZE = 2.0
ANSWER_SECONDS, FREEZES_OF_A_REPLICA = 0.5, 5
# From one kill to the next: longer than the bar, so that a miss is its own victim's.
WATCHED_SECONDS = 4.0
PATIENCE_SECONDS = 30.0


@dataclass
class Kill:
    victim: str
    during: str
    at: float
    ready: float
    is_back: bool = True
    watched_until: float = math.inf


@contextlib.contextmanager
def serving(domain: str, database: Path, lines: int, cache: Path, *more: str) -> Iterator[tuple[psutil.Process, Keys]]:
    """With a new `cache` and nothing rendered ahead, so that the voice has work to do."""
    flags = ["--port", "0", "--audiosocket", "0", "--monitor", "0", "--lines", str(2 * lines), "--json"]
    command = [*HUBBUB, "serve", domain, *flags, "--db", f"sqlite:///{database}", "--drain", "1", *more]
    settings = os.environ | {"HUBBUB_CACHE": str(cache), "HUBBUB_AHEAD_SECONDS": "0"}
    with psutil.Popen(command, stdout=subprocess.PIPE, env=settings) as serve:
        try:
            yield serve, json.loads(serve.stdout.readline())
        finally:
            serve.terminate()


@contextlib.contextmanager
def busy_programs(count: int) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"])).kill)
        yield


def victims_of(serve: psutil.Process) -> dict[str, psutil.Process]:
    """First the voice, while most phrases are new. Last the hub, and the audio server, which takes the lines along."""
    found = {words[-1].removesuffix(".process"): child for child in serve.children() if (words := child.cmdline())}
    rank = {"synthesizer": -1, "hub": 1, "audio": 2}
    return dict(sorted(found.items(), key=lambda victim: rank.get(victim[0], 0)))


async def _until(condition: Callable[[], object], seconds: float, interval: float) -> object:
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        await asyncio.sleep(interval)
    return result


class Experiment:
    def __init__(
        self, errand: Errand, sounds: dict[str, Samples], database: Path, serve: psutil.Process, addresses: Keys
    ) -> None:
        self._errand, self._sounds, self._serve, self._addresses = errand, sounds, serve, addresses
        self._random, self._over = random.Random(0), False
        self.log = Log(database)
        self.calls: list[Call] = []
        self.kills: list[Kill] = []

    async def run(self, victims: list[str], lines: int) -> None:
        spread = self._errand.spread
        following = asyncio.create_task(self.log.follow())
        callers = [asyncio.create_task(self._keep_calling(spread * line / lines)) for line in range(lines)]
        await asyncio.sleep(spread)
        for victim in victims:
            self.kills.append(kill := await self._kill(victim))
            if not kill.is_back:
                break
            await asyncio.sleep(max(1.0, kill.at + WATCHED_SECONDS - time.time()))
        await _until(self.log.records, PATIENCE_SECONDS, 0.1)
        self._over = True
        await asyncio.wait_for(asyncio.gather(*callers), 3 * PATIENCE_SECONDS)
        await asyncio.sleep(1)
        following.cancel()

    async def _kill(self, victim: str) -> Kill:
        process = victims_of(self._serve)[name := victim.removesuffix(AT_A_SAVE)]
        if name != victim:
            during = await self._next_save()
        elif name in ("hub", "audio"):
            during = "calls"
        else:
            during = await self._freeze_until_asked(name, process)
        process.kill()
        killed = time.time()
        self._stop_watching(killed)
        await _until(lambda: not process.is_running(), PATIENCE_SECONDS, 0.02)
        # The hub notices at its next heartbeat.
        await asyncio.sleep(0.3)
        while not (is_back := await asyncio.to_thread(self._is_ready)) and time.time() < killed + PATIENCE_SECONDS:
            await asyncio.sleep(0.1)
        return Kill(name, during, killed, time.time(), is_back)

    async def _next_save(self) -> str:
        before = self.log.records()
        return "a save" if await _until(lambda: self.log.records() > before, PATIENCE_SECONDS, 0.002) else NO_SAVE

    async def _freeze_until_asked(self, name: str, process: psutil.Process) -> str:
        """A server is idle nearly all the time, and killing it then would prove little."""
        has_others = sum(child.cmdline() == process.cmdline() for child in self._serve.children()) > 1
        # The log does not tell replicas apart, but the others soon answer what they are asked.
        age = ANSWER_SECONDS if has_others else 0
        frozen = time.time()
        self._stop_watching(frozen)
        for _ in range(FREEZES_OF_A_REPLICA if has_others else 1):
            process.resume()
            await asyncio.sleep(age)
            process.suspend()
            if asked := await _until(lambda: self.log.asked_of(name, frozen, time.time() - age), LONGEST_FREEZE, 0.05):
                return f"`{asked}`"
        return "no request"

    def _stop_watching(self, now: float) -> None:
        for kill in self.kills[-1:]:
            kill.watched_until = min(kill.watched_until, now)

    def _is_ready(self) -> bool:
        url = f"{self._addresses['monitor'].rstrip('/')}/readyz"
        with contextlib.suppress(OSError), urllib.request.urlopen(url, timeout=5):
            return True
        return False

    async def _keep_calling(self, delay: float) -> None:
        await asyncio.sleep(delay)
        while not self._over:
            self.calls.append(call := Call())
            await call.run(ports_in(self._addresses)["audiosocket"], self.log, self._answer)
            await asyncio.sleep(0.1)

    def _answer(self, turn: Keys) -> Answer:
        if self._over or self._errand.acknowledged in turn["say"]:
            return None
        if turn["act"] in ("confirm", "clarify", "present"):
            return "1" if self._random.random() < 0.5 else self._sounds[YES]
        texts = self._errand.answers.get(turn["asks"]) or next(iter(self._errand.answers.values()))
        return self._sounds[self._random.choice(texts)]
