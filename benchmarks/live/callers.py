"""Callers on AudioSocket lines. Each waits out the greeting, makes one request, and times the answer."""

import asyncio
import contextlib
import struct
import time
from collections import deque
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, Samples

STEP, BLOCK = 0.02, 160
HEADER, IDENTITY, SOUND = struct.Struct(">BH"), 0x01, 0x10
AUDIBLE, NOISE = 0.005, 2e-4
# The answer proper is the first sound that goes on for this long with no such gap, which a lone "Okay." does not.
ANSWER_SECONDS, GAP_SECONDS = 0.7, 0.25
PATIENCE_SECONDS = 10.0
# All first calls begin within this time. A caller who is turned away tries again after a call's length.
STAGGER_SECONDS, RETRY_SECONDS = 5.0, 10.0


class Call(NamedTuple):
    """`delay` runs from the caller's last word to the answer proper. It is their patience if none came."""

    delay: float
    is_cut_off: bool


class Line:
    """A line that gives back `echo` times what it is sent, 60 ms later."""

    def __init__(self, writer: asyncio.StreamWriter, echo: float) -> None:
        self._writer, self._echo = writer, echo
        self._echoes: deque[Samples] = deque()
        self._noise = cycle(np.random.default_rng(0).normal(0, NOISE, (97, BLOCK)).astype(np.float32))
        self._clock = time.monotonic()
        # When each run of unbroken sound began, and when it was last heard.
        self.runs: list[tuple[float, float]] = []

    async def listen(self, reader: asyncio.StreamReader) -> None:
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            while (header := HEADER.unpack(await reader.readexactly(HEADER.size)))[0] == SOUND:
                block, now = pcm.from_bytes(await reader.readexactly(header[1])), time.monotonic()
                if self._echo:
                    self._echoes.extend([0 * block] * 3 * (not self._echoes) + [self._echo * block])
                if block.dot(block) > AUDIBLE**2 * BLOCK:
                    goes_on = self.runs and now - self.runs[-1][1] <= GAP_SECONDS
                    self.runs.append((self.runs.pop()[0] if goes_on else now, now))

    async def say(self, speech: Samples | float = 0.0) -> None:
        block = next(self._noise) + speech + (self._echoes.popleft() if self._echoes else 0)
        self._clock += STEP
        await asyncio.sleep(self._clock - time.monotonic())
        if not self._writer.is_closing():
            self._writer.write(HEADER.pack(SOUND, 2 * BLOCK) + pcm.to_bytes(block))

    async def wait(self, until: Callable[[], object], seconds: float = PATIENCE_SECONDS) -> None:
        for _ in range(round(seconds / STEP)):
            if until():
                return
            await self.say()

    def answered_at(self, since: float) -> float | None:
        return next((began for began, last in self.runs if began > since and last - began >= ANSWER_SECONDS), None)


async def call(port: int, request: Samples, echo: float) -> Call | None:
    """Make one call. It comes to nothing if it is turned away."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(HEADER.pack(IDENTITY, 16) + bytes(16))
    line = Line(writer, echo)
    listening = asyncio.create_task(line.listen(reader))
    with contextlib.closing(writer):
        await line.wait(lambda: line.runs or listening.done())
        if listening.done() and not line.runs:
            return None
        await line.wait(lambda: not line.runs or time.monotonic() - line.runs[-1][1] > 1, 2 * PATIENCE_SECONDS)
        began = time.monotonic()
        for block in np.pad(request, (0, -len(request) % BLOCK)).reshape(-1, BLOCK):
            await line.say(block)
        ended = time.monotonic()
        is_cut_off = bool(line.runs) and line.runs[-1][1] > began
        await line.wait(lambda: is_cut_off or line.answered_at(ended))
        listening.cancel()
    return Call((line.answered_at(ended) or ended + PATIENCE_SECONDS) - ended, is_cut_off)


async def calls(port: int, requests: Sequence[Samples], lines: int, rounds: int, echo: float) -> list[Call | None]:
    """Keep so many lines busy. Each makes its `rounds` of calls, with the next of the `requests`."""

    async def caller(number: int) -> list[Call | None]:
        await asyncio.sleep(STAGGER_SECONDS * number / lines)
        made: list[Call | None] = []
        for at in range(number * rounds, (number + 1) * rounds):
            await asyncio.sleep(RETRY_SECONDS if made and not made[-1] else 0)
            made.append(await call(port, requests[at % len(requests)], echo))
        return made

    return [one for made in await asyncio.gather(*map(caller, range(lines))) for one in made]


def as_spoken(recording: Samples) -> Samples:
    """Cut telephone sound to its first and last word, and bring it to a caller's level."""
    levels = pcm.block_levels(recording, NARROWBAND // 100)
    loud = np.flatnonzero(levels > levels.max() / 18) * (NARROWBAND // 100)
    speech = recording[loud[0] : loud[-1] + NARROWBAND // 100]
    return np.asarray(speech * (0.08 / speech.std()), np.float32)
