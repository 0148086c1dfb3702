"""Runs a line on the wall clock, a block on each tick."""

import asyncio
import math
from collections.abc import Callable

from servers.acoustics import pcm
from servers.audio.transports.base import BLOCK_SECONDS, GOODBYE, Line
from servers.audio.transports.sip import log
from servers.audio.transports.sip.media import Media

MEDIA_TIMEOUT_SECONDS = 30.0
MAX_HOLD_SECONDS = 300.0
# Phones drop what is in their jitter buffer when BYE comes.
PLAY_OUT_SECONDS = 0.4
# Ticks missed under load are made up, which keeps the echo's delay, but no more than this.
_MAX_CATCH_UP_SECONDS = 1.0


class MediaClock:
    """Moves sound between a call's RTP and its line every 20 ms.

    `end` is called with the reason when the call should close: "goodbye" if it has run its course.
    For a call that is handed over, `transfer` is called once in its place, and silence is sent unless the line
    takes the caller back.
    """

    def __init__(self, line: Line, media: Media, end: Callable[[str], None], transfer: Callable[[str], None]) -> None:
        self._line, self._media, self._end, self._transfer = line, media, end, transfer
        self._is_transferring = False
        self._loop = asyncio.get_running_loop()
        self._seconds_held = self._seconds_finished = 0.0
        self._due = _tick_after(self._loop.time())
        self._timer = self._loop.call_at(self._due, self._tick)

    def stop(self) -> None:
        self._timer.cancel()

    def _tick(self) -> None:
        self._due = max(self._due + BLOCK_SECONDS, _tick_after(self._loop.time() - _MAX_CATCH_UP_SECONDS))
        self._timer = self._loop.call_at(self._due, self._tick)
        try:
            reason = self._step()
        except Exception:
            log.exception("call %s failed", self._line.call)
            reason = "an internal error"
        if reason:
            self.stop()
            self._end(reason)

    def _step(self) -> str | None:
        line, media = self._line, self._media
        heard, keys = media.receive()
        if line.finished:
            media.send(None if media.stream.is_held else pcm.silence(BLOCK_SECONDS, line.rate))
            self._seconds_finished += BLOCK_SECONDS
            return self._close() if self._seconds_finished >= PLAY_OUT_SECONDS else None
        self._is_transferring, self._seconds_finished = False, 0.0
        if media.stream.is_held:
            # The line stands still, so it neither prompts nobody nor listens to the music.
            media.send(None)
            self._seconds_held += BLOCK_SECONDS
            return "the call was on hold for too long" if self._seconds_held > MAX_HOLD_SECONDS else None
        self._seconds_held = 0.0
        for key in keys:
            line.press(key)
        media.send(line.exchange(heard))
        return "the peer stopped sending RTP" if media.ticks_unheard * BLOCK_SECONDS > MEDIA_TIMEOUT_SECONDS else None

    def _close(self) -> str | None:
        if not self._line.hand_over:
            return self._line.fault or GOODBYE
        if not self._is_transferring:
            self._is_transferring = True
            self._transfer(self._line.hand_over)
        return None


def _tick_after(time: float) -> float:
    """All calls tick together, which wakes the event loop far less often."""
    return math.ceil(time / BLOCK_SECONDS) * BLOCK_SECONDS
