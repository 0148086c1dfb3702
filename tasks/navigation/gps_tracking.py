"""Follows a car along a route's steps, and decides when the driver should be spoken to. It has no clock of its own."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from .geometry import Point, along, bearing, east_and_north, metres, turn
from .gps_fix import MOVING_SPEED, Fix

# A warning comes so many seconds ahead at the present speed, and in slow traffic at least so many metres.
EARLY_SECONDS, EARLY_METRES = 30.0, 200.0
FINAL_SECONDS, FINAL_METRES = 9.0, 50.0
# An early warning is left out if the final one would follow it sooner than this.
BETWEEN_WARNINGS_SECONDS = 8.0
# So is one that would come this soon after a new route has named the turn.
JUST_TOLD_SECONDS = 20.0
# Nearer to a corner, a fix could be on either side of it.
PAST_CORNER_METRES = 15.0
# A little less than the router asks, so that it agrees.
ARRIVED_METRES = 18.0
# How far a standing car's fixes wander.
WANDER_METRES = 15.0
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
    def __init__(self, steps: Sequence[Mapping[str, Any]]) -> None:
        self.paths = paths = [step["path"] for step in steps]
        self.points = [(lat, lon) for path in paths for lat, lon in path]
        self.along = [0.0, *accumulate(metres(*pair) for pair in pairwise(self.points))]
        self.length = self.along[-1]
        # The first step is already begun. The last corner is the destination.
        ends = accumulate(map(len, paths))
        starts = [at for at, step in zip(ends, steps[1:], strict=False) if step.get("is_turn", True)]
        self.corners = [self.along[at] for at in starts]
        self.places = [self.points[at] for at in starts]

    def match(self, fix: Fix, least: float, most: float) -> _Match:
        """Place a fix between two distances along the route, so as not to jump to a later stretch that passes by."""
        found = []
        for at in range(max(0, bisect_right(self.along, least) - 1), len(self.points) - 1):
            begins, length = self.along[at], self.along[at + 1] - self.along[at]
            if begins > most:
                break
            if length:
                (x, y), (u, v) = (east_and_north(fix.point, point) for point in self.points[at : at + 2])
                into = -(x * (u - x) + y * (v - y)) / length
                share = max(0.0, least - begins, min(into, length, most - begins)) / length
                turned = 0.0 if fix.heading is None else turn(fix.heading, bearing(*self.points[at : at + 2]))
                away = math.hypot(x + (u - x) * share, y + (v - y) * share)
                found.append(_Match(begins + share * length, away, abs(turned)))
        return min(found, key=lambda match: match.cost, default=_Match(0.0, metres(fix.point, self.points[0]), 0.0))


class Tracker:
    def __init__(self) -> None:
        self._route: _Route | None = None
        self._given: set[tuple[Cue, Point]] = set()
        self._progress = 0.0
        self._last_on: Fix | None = None
        self._is_alongside = self._is_rerouting = False
        # The destination, from the arrival until the driver has been told.
        self._reached: Point | None = None
        self._strayed: list[float] = []
        # How far from its route the car began, as in a car park. It counts until the car has joined the route.
        self._head_room: float | None = None

    def follow(self, steps: Sequence[Mapping[str, Any]], fix: Fix | None = None) -> None:
        """Take the steps that the driver has just been told of. Found again, they bring no warning a second time."""
        paths, old = [step["path"] for step in steps], self._route
        self._reached = None
        has_arrived = old and len(paths) == 1 and old.length - self._progress < 2 * ARRIVED_METRES
        if old and not has_arrived and paths == old.paths[-len(paths) :]:
            # The driver is only asking for a step again, or for one ahead.
            return
        self._route = route = _Route(steps) if len(paths) > 1 else None
        self._progress, self._last_on, self._strayed, self._head_room = 0.0, None, [], None
        if route and not (old and route.places[0] in old.places and route.places[-1] == old.places[-1]):
            self._given.clear()
            if fix:
                self._count_as_told(route, fix.speed)
        self._is_rerouting = False

    @property
    def is_under_way(self) -> bool:
        return self._route is not None

    def on_road(self, fix: Fix) -> Fix:
        """Put the latest fix on the route if the car is taken to be there, so that the router agrees."""
        if self._reached:
            return Fix(fix.time, *self._reached)
        if not (route := self._route) or self._last_on != fix or self._head_room or not self._is_alongside:
            return fix
        point, before = along(route.points, self._progress)
        return Fix(fix.time, *point, fix.speed, bearing(*route.points[before : before + 2]))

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
        self._progress = max(self._progress, match.along - WANDER_METRES * (fix.speed < MOVING_SPEED))
        self._is_alongside = match.away <= OFF_METRES_ALONGSIDE and match.degrees <= 2 * ALONGSIDE_DEGREES
        if route.length - match.along <= ARRIVED_METRES and match.away <= OFF_METRES_ALONGSIDE:
            self._route, self._reached = None, route.points[-1]
            return Cue.ARRIVED
        ahead = bisect_right(route.corners, self._progress)
        if not self._is_alongside or ahead == len(route.corners) or self._is_turning(route, ahead):
            return None
        return self._warning(route, fix.speed, ahead)

    def _count_as_told(self, route: _Route, speed: float) -> None:
        """Skip warnings of the turn that a new route names. A first route names it too late for a moving car."""
        if self._is_rerouting or speed < MOVING_SPEED:
            self._warning(route, speed, 0)
        if route.corners[0] <= max(EARLY_METRES, (EARLY_SECONDS + JUST_TOLD_SECONDS) * speed):
            self._given.add((Cue.EARLY, route.places[0]))

    def _is_off(self, match: _Match) -> bool:
        if self._head_room is None:
            self._head_room = match.away
        self._head_room = 0.0 if match.away <= OFF_METRES else min(self._head_room, match.away)
        allowed = OFF_METRES_ALONGSIDE if match.degrees <= ALONGSIDE_DEGREES else OFF_METRES
        return match.away > self._head_room + allowed

    def _stray(self, fix: Fix) -> Cue | None:
        """Count a fix that is off the route. A standing car's fixes wander, and it needs no new route."""
        self._strayed = [*self._strayed, fix.time] if fix.speed >= MOVING_SPEED else []
        if len(self._strayed) < OFF_FIXES or fix.time - self._strayed[0] < OFF_SECONDS:
            return None
        self._route, self._is_rerouting = None, True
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
