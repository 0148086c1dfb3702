"""Live AudioSocket calls to `hubbub serve coffee`, by a synthesized caller on an echoing line.

Reports where a reply's delay goes, from the call log, then memory per call, and memory over 500 calls.
"""

import asyncio
import contextlib
import json
import os
import socket
import sqlite3
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import psutil

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.files import read_audio

HUBBUB = [sys.executable, "-m", "hubbub"]
BLOCK, LINES, CALLS = 160, 12, 500
SIZES = ("small", "medium", "large", "twelve ounce", "sixteen ounce", "twenty ounce")
DRINKS = ("latte", "dark roast americano", "iced mocha", "double shot cappuccino", "house coffee")
EXTRAS = ("", " with whole milk", " with a little bit of brown sugar")
# Each is the time between two frames of a call's last attempt, named by sender and frame.
STAGES = (
    ("getting a partial result", "audio partial_result", "audio live_turn"),
    ("finishing recognition", "audio live_turn", "confidence choose"),
    ("parse, dialogue and wording", "confidence choose", "hub offer"),
    ("waiting for the pause to run out, and the first sound", "hub offer", "audio prompt_began"),
)


def synthesize(texts: list[str], folder: Path) -> list[Samples]:
    sounds = []
    for text in texts:
        subprocess.run([*HUBBUB, "say", text, "--out", folder / "a.wav"], check=True, stdout=subprocess.DEVNULL)
        samples = pcm.resample(*read_audio(folder / "a.wav"), 8000)
        sounds.append(samples[: np.flatnonzero(np.abs(samples) > 0.02)[-1]])
    return sounds


async def call(port: int, order: Samples, seconds_after: float) -> list[float]:
    """Talks over the greeting, and gives the times of the sounds that follow, from the order's end."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(struct.pack(">BH16x", 1, 16))
    speech = np.concatenate([np.zeros(8000), order])
    echo, clock, sounds = deque([np.zeros(BLOCK)] * 3), time.monotonic(), list[float]()
    ends = clock + len(speech) / 8000
    at = 0
    while time.monotonic() < (sounds[0] + ends + seconds_after if sounds else ends + 5):
        block = echo.popleft() / 4
        block[: len(speech[at : at + BLOCK])] += speech[at : at + BLOCK]
        at, clock = at + BLOCK, clock + 0.02
        await asyncio.sleep(clock - time.monotonic())
        writer.write(struct.pack(">BH", 0x10, 2 * BLOCK) + pcm.to_bytes(block.astype(np.float32)))
        played = pcm.from_bytes((await reader.readexactly(3 + 2 * BLOCK))[3:])
        echo.append(played.astype(float))
        if played.std() > 0.005 and time.monotonic() > ends:
            sounds.append(time.monotonic() - ends)
    writer.close()
    return sounds


async def calls(port: int, orders: list[Samples], lines: int, seconds_after: float = 0) -> list[list[float]]:
    async def line(number: int) -> list[list[float]]:
        await asyncio.sleep(4 * number / lines)
        return [await call(port, order, seconds_after) for order in orders[number::lines]]

    return [sounds for done in await asyncio.gather(*map(line, range(lines))) for sounds in done]


def stage_medians(database: Path, since: float) -> str:
    last: dict[str, dict[str, float]] = defaultdict(dict)
    query = "select call_id, sender || ' ' || name, time from hubbub_frames where time > ? order by id"
    for name, frame, when in sqlite3.connect(database).execute(query, [since]):
        last[name][frame] = when
    spans = {label: [c[b] - c[a] for c in last.values() if a in c and b in c] for label, a, b in STAGES}
    return "".join(f"\n  {label}: {1000 * statistics.median(times):.0f} ms" for label, times in spans.items())


def report_delay(port: int, orders: list[Samples], lines: int, database: Path) -> None:
    since, heard = time.time(), asyncio.run(calls(port, orders, lines, seconds_after=3.5))
    time.sleep(1)
    first = [sounds[0] if sounds else 5 for sounds in heard]
    gaps = [np.diff([*sounds, sounds[0] + 3.5]).max() if sounds else 5 for sounds in heard]
    print(
        f"{lines} lines, {len(heard)} calls: first sound after {statistics.median(first):.2f} s (median); "
        f"longest silence in the reply's first 3.5 s {statistics.median(gaps):.2f} s (median), {max(gaps):.2f} s (most)"
        + stage_medians(database, since)
    )


@contextlib.contextmanager
def serving(folder: Path, port: int, lines: int) -> Iterator[Callable[[], float]]:
    """Gives a function for the megabytes resident in all of its processes."""
    flags = ["--port", "0", "--audiosocket", str(port), "--lines", str(lines), "--db", f"sqlite:///{folder}/db"]
    # A cache of its own, so that every reply's phrases are new to the voice.
    environment = {**os.environ, "HUBBUB_CACHE": str(folder / "cache")}
    with psutil.Popen([*HUBBUB, "serve", "coffee", *flags, "--json"], stdout=subprocess.PIPE, env=environment) as serve:
        try:
            json.loads(serve.stdout.readline())
            yield lambda: sum(process.memory_info().rss for process in (serve, *serve.children())) / 1e6
        finally:
            serve.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as name, socket.create_server(("127.0.0.1", 0)) as probe:
        folder, port = Path(name), probe.getsockname()[1]
        probe.close()
        texts = [f"Can I get a {SIZES[n % 6]} {DRINKS[n % 5]}{EXTRAS[n // 6 % 3]}." for n in range(30)]
        *orders, short = synthesize([*texts, "A mocha, please."], folder)
        with serving(folder, port, lines=2) as megabytes:
            report_delay(port, orders[:6], 1, folder / "db")
            alone = megabytes()
        with serving(folder, port, lines=LINES + 1) as megabytes:
            report_delay(port, orders[6:], LINES, folder / "db")
            each = (megabytes() - alone) / (LINES - 1)
            print(
                f"{alone:.0f} MB with one line, {megabytes():.0f} MB with {LINES}: {each:.0f} MB for each further call"
            )
            for done in range(100, CALLS + 1, 100):
                asyncio.run(calls(port, [short] * 100, LINES))
                print(f"after {done} more calls: {megabytes():.0f} MB", flush=True)


if __name__ == "__main__":
    main()
