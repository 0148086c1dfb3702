"""Runs a line from a byte stream of 16-bit sound, such as a TCP connection or a WebSocket."""

import asyncio
from collections.abc import Callable

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.audio.transports.base import BLOCK_SECONDS, GOODBYE, Line

# After this long without sound the line runs on the wall clock, so that prompts play and turns end.
STALL_SECONDS = 0.2
# A peer may be this far ahead of real time. Further is flooding.
MAX_LEAD_SECONDS = 3.0
LONGEST_HICCUP_SECONDS = 30.0
CLOCK_TOLERANCE = 1.05


class Pacer:
    """Plays one block for each block heard, which keeps the echo's delay steady whatever the peer's clock does.

    `play` is given each block to send. `end` is called once, with the reason, when the transport should close:
    "goodbye" if the call has run its course.
    """

    def __init__(self, line: Line, play: Callable[[Samples], None], end: Callable[[str], None]) -> None:
        self._line, self._play, self._end = line, play, end
        self._loop = asyncio.get_running_loop()
        self._block_bytes = 2 * round(BLOCK_SECONDS * line.rate)
        self._unread = bytearray()
        self._last_fed = self._loop.time()
        self._lead = self._burst = 0.0
        self._due = self._last_fed + STALL_SECONDS
        self._stopped = False
        self._timer = self._loop.call_at(self._due, self._fill_in)

    def feed(self, sound: bytes) -> None:
        """Takes little-endian samples at the line's rate, in pieces of any size."""
        now = self._loop.time()
        allowed, seconds = (now - self._last_fed) * CLOCK_TOLERANCE, len(sound) / 2 / self._line.rate
        self._last_fed = now
        self._lead = max(-LONGEST_HICCUP_SECONDS, self._lead - allowed) + seconds
        self._burst = max(0.0, self._burst - allowed)
        if self._lead > MAX_LEAD_SECONDS:
            self._finish("the peer sends sound faster than real time")
        # The backlog of a long hiccup, theirs or ours, is no flood, but it is too old to answer.
        if self._stopped or self._burst > MAX_LEAD_SECONDS:
            return
        self._burst += seconds
        self._unread += sound
        while len(self._unread) >= self._block_bytes and not self._stopped:
            block = bytes(self._unread[: self._block_bytes])
            del self._unread[: self._block_bytes]
            self._due = now + STALL_SECONDS
            self._step(pcm.from_bytes(block))

    def stop(self) -> None:
        self._stopped = True
        self._timer.cancel()

    def _fill_in(self) -> None:
        now = self._loop.time()
        if now >= self._due:
            self._due = max(self._due, now - STALL_SECONDS) + BLOCK_SECONDS
            self._step(None)
        if not self._stopped:
            self._timer = self._loop.call_at(self._due, self._fill_in)

    def _step(self, heard: Samples | None) -> None:
        self._play(self._line.exchange(heard))
        if self._line.finished:
            self._finish(self._line.fault or GOODBYE)

    def _finish(self, reason: str) -> None:
        if not self._stopped:
            self.stop()
            self._end(reason)
