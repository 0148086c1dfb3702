"""Follows a car along a route's steps, and decides when the driver should be spoken to. It has no clock of its own."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from .gps_fix import MOVING_SPEED, Fix, Point, bearing, metres, offset

# A warning comes so many seconds ahead at the present speed, and in slow traffic at least so many metres.
EARLY_SECONDS, EARLY_METRES = 30.0, 200.0
FINAL_SECONDS, FINAL_METRES = 9.0, 50.0
# An early warning is left out if the final one would follow it sooner than this.
BETWEEN_WARNINGS_SECONDS = 8.0
# Nearer to a corner, a fix could be on either side of it.
PAST_CORNER_METRES = 15.0
ARRIVED_METRES = 20.0
# Tall buildings shift fixes sideways, so a car that is heading the route's way is given more room.
OFF_METRES, OFF_METRES_ALONGSIDE, ALONGSIDE_DEGREES = 30.0, 60.0, 35.0
OFF_FIXES, OFF_SECONDS = 3, 2.0
_BEHIND_METRES, _AHEAD_METRES = 20.0, 50.0
# In choosing between stretches of the route, heading the opposite way counts as this far off.
_WRONG_WAY_METRES = 40.0


class Cue(StrEnum):
    EARLY = "early"
    FINAL = "final"
    ARRIVED = "arrived"
    OFF_ROUTE = "off route"


class _Match(NamedTuple):
    """The nearest place on the route, in metres `along` it and `away` from the fix."""

    along: float
    away: float
    degrees: float

    @property
    def cost(self) -> float:
        return self.away + _WRONG_WAY_METRES * self.degrees / 180


class _Route:
    def __init__(self, paths: list[list[Point]]) -> None:
        self.paths = paths
        self.points = [point for path in paths for point in path]
        self.along = [0.0, *accumulate(metres(*pair) for pair in pairwise(self.points))]
        self.length = self.along[-1]
        # The first step is already begun. The last corner is the destination.
        starts = [*accumulate(map(len, paths[:-1]))]
        self.corners = [self.along[at] for at in starts]
        self.places = [tuple(self.points[at]) for at in starts]

    def match(self, fix: Fix, least: float, most: float) -> _Match:
        """Only between these distances along it, so that a stretch that passes nearby later is not jumped to."""
        found = []
        for at in range(max(0, bisect_right(self.along, least) - 1), len(self.points) - 1):
            begins, length = self.along[at], self.along[at + 1] - self.along[at]
            if begins > most:
                break
            if length:
                (x, y), (u, v) = offset(fix.point, self.points[at]), offset(fix.point, self.points[at + 1])
                into = -(x * (u - x) + y * (v - y)) / length
                share = max(0.0, least - begins, min(into, length, most - begins)) / length
                turned = 0.0 if fix.heading is None else fix.heading - bearing(self.points[at], self.points[at + 1])
                away = math.hypot(x + (u - x) * share, y + (v - y) * share)
                found.append(_Match(begins + share * length, away, abs((turned + 180) % 360 - 180)))
        return min(found, key=lambda match: match.cost, default=_Match(0.0, metres(fix.point, self.points[0]), 0.0))


class Tracker:
    def __init__(self) -> None:
        self._route: _Route | None = None
        self._given: set[tuple[Cue, Point]] = set()
        self._progress = 0.0
        self._last_on: Fix | None = None
        self._strayed: list[float] = []
        # How far from its route the car began, as in a car park. It counts until the car has joined the route.
        self._head_room: float | None = None

    def follow(self, steps: Sequence[Mapping[str, Any]], fix: Fix | None = None) -> None:
        """Takes the steps that the driver has just been told of. Found again, they bring no warning a second time."""
        paths, old = [step["path"] for step in steps if step.get("path")], self._route
        if old and paths and paths == old.paths[-len(paths) :]:
            # The driver is only asking for a step again, or for one ahead.
            return
        self._route = route = _Route(paths) if len(paths) > 1 else None
        self._progress, self._last_on, self._strayed, self._head_room = 0.0, None, [], None
        if route and not (old and route.places[0] in old.places and route.places[-1] == old.places[-1]):
            self._given.clear()
            if fix:
                # The new route's first manoeuvre is being said now.
                self._warning(route, fix.speed, 0)

    def update(self, fix: Fix) -> Cue | None:
        if not (route := self._route):
            return None
        last = self._last_on or fix
        driven = max(metres(last.point, fix.point), max(last.speed, fix.speed) * (fix.time - last.time))
        if self._last_on:
            match = route.match(fix, self._progress - _BEHIND_METRES, self._progress + _AHEAD_METRES + 1.5 * driven)
        else:
            match = route.match(fix, 0, _AHEAD_METRES + 2 * metres(route.points[0], fix.point))
        if self._is_off(match):
            return self._stray(fix)
        self._strayed, self._last_on = [], fix
        if fix.speed >= MOVING_SPEED or route.length - match.along <= ARRIVED_METRES:
            self._progress = max(self._progress, match.along)
        if route.length - self._progress <= ARRIVED_METRES and match.away <= OFF_METRES_ALONGSIDE:
            self._route = None
            return Cue.ARRIVED
        ahead = bisect_right(route.corners, self._progress)
        if fix.speed < MOVING_SPEED or match.away > OFF_METRES_ALONGSIDE or match.degrees > 2 * ALONGSIDE_DEGREES:
            return None
        if ahead == len(route.corners) or self._is_turning(route, ahead):
            return None
        return self._warning(route, fix.speed, ahead)

    def _is_off(self, match: _Match) -> bool:
        if self._head_room is None:
            self._head_room = match.away
        self._head_room = 0.0 if match.away <= OFF_METRES else min(self._head_room, match.away)
        return match.away > self._head_room + (
            OFF_METRES_ALONGSIDE if match.degrees <= ALONGSIDE_DEGREES else OFF_METRES
        )

    def _stray(self, fix: Fix) -> Cue | None:
        """A standing car's fixes wander, and it needs no new route."""
        self._strayed = [*self._strayed, fix.time] if fix.speed >= MOVING_SPEED else []
        if len(self._strayed) < OFF_FIXES or fix.time - self._strayed[0] < OFF_SECONDS:
            return None
        self._route = None
        return Cue.OFF_ROUTE

    def _is_turning(self, route: _Route, ahead: int) -> bool:
        if not ahead:
            return False
        behind = route.corners[ahead - 1]
        return self._progress - behind < min(PAST_CORNER_METRES, (route.corners[ahead] - behind) / 2)

    def _warning(self, route: _Route, speed: float, ahead: int) -> Cue | None:
        left, place = route.corners[ahead] - self._progress, route.places[ahead]
        final = max(FINAL_METRES, FINAL_SECONDS * speed)
        if left <= final:
            cue = Cue.FINAL
        elif final + BETWEEN_WARNINGS_SECONDS * speed <= left <= max(EARLY_METRES, EARLY_SECONDS * speed):
            cue = Cue.EARLY
        else:
            return None
        if (cue, place) in self._given:
            return None
        self._given |= {(cue, place), (Cue.EARLY, place)}
        return cue
