"""The GPS server: it tells each call where the car is, and has a live one spoken to along the way."""

import asyncio
import contextlib
import math
import os
import time
from typing import Any

from hubbub import HubbubError, Server, operation

from .gps_fix import Fix
from .gps_tracking import Cue, Tracker

# A receiver that has just been opened is given this long, so that a first turn has a position.
FIRST_FIX_SECONDS = 1.5
# On a route the last fix is kept this long, so that a question in a tunnel does not lose the route.
TUNNEL_SECONDS = 180
# How long an early warning may wait for a prompt that is playing. Other cues don't wait.
EARLY_WAIT_SECONDS = 8.0


class Gps(Server):
    """Reads a receiver, and forgets its fix after `stale` seconds. The environment overrides the other settings."""

    def __init__(self, source: str = "", baud: int = 9600, speed: float = 1, stale: float = 10) -> None:
        self._source = None
        self._stale = _positive(stale, ":stale")
        self._trackers: dict[str, Tracker] = {}
        self._fix: Fix | None = None
        self._fix_came = -math.inf
        self._first_fix = asyncio.Event()
        self._started: float | None = None
        if source := os.environ.get("HUBBUB_GPS") or source:
            from .gps_source import Source

            baud = round(_positive(os.environ.get("HUBBUB_GPS_BAUD") or baud, "HUBBUB_GPS_BAUD or :baud"))
            speed = _positive(os.environ.get("HUBBUB_GPS_SPEED") or speed, "HUBBUB_GPS_SPEED or :speed")
            self._source = Source(source, baud, speed)
            self.loop = asyncio.new_event_loop()
            # A recorded drive waits for the first call.
            if not self._source.is_file:
                self._start_reading()

    @operation(gives="has_gps")
    def join(self) -> Any:
        if not self._source:
            return None
        self._start_reading()
        return asyncio.create_task(self._once_located())

    @operation(gives="variables")
    def locate(self, variables: dict[str, Any] | None = None) -> dict[str, Any]:
        """Add the position as a turn begins, so that no frame is sent for a fix and it holds through the turn."""
        tracker = self._trackers.get(self.call)
        fix = self._fresh_fix(TUNNEL_SECONDS if tracker and tracker.is_under_way else 0)
        fix = tracker.on_road(fix) if fix and tracker else fix
        return {"variables": {**(variables or {}), "position": fix.as_variable if fix else ""}}

    @operation()
    def follow(self, turn: dict[str, Any]) -> None:
        """Track the route of a reply that has begun to play. One without rows leaves the route as it is."""
        if not turn.get("patient"):
            self.leave()
        elif turn["results"]:
            self._trackers.setdefault(self.call, Tracker()).follow(turn["results"], self._fresh_fix())

    @operation()
    def leave(self) -> None:
        self._trackers.pop(self.call, None)

    def close(self) -> None:
        if self._source:
            self._source.close()

    def _start_reading(self) -> None:
        if self._started is None and self._source and (loop := self.loop):
            self._started = time.monotonic()
            self._source.start(lambda fix: loop.call_soon_threadsafe(self._take, fix))

    async def _once_located(self) -> dict[str, Any]:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._first_fix.wait(), (self._started or 0) + FIRST_FIX_SECONDS - time.monotonic())
        return {"has_gps": True}

    def _fresh_fix(self, grace: float = 0) -> Fix | None:
        return self._fix if time.monotonic() - self._fix_came < max(self._stale, grace) else None

    def _take(self, fix: Fix) -> None:
        self._fix, self._fix_came = fix, time.monotonic()
        self._first_fix.set()
        for call, tracker in self._trackers.items():
            if cue := tracker.update(fix):
                news = cue.value if cue is Cue.OFF_ROUTE else None
                self.send_in(call, "nudge", within=EARLY_WAIT_SECONDS if cue is Cue.EARLY else 0.0, news=news)


def _positive(given: Any, name: str) -> float:
    with contextlib.suppress(ValueError, TypeError):
        if 0 < (number := float(given)) < 1e9:
            return number
    raise HubbubError(f"{name} has to be a number above 0, not {given!r}")
