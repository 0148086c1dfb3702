"""A route from a place or a car to a place, as stretches of road."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from .geometry import Point, along, bearing, cut, metres
from .graph import RoadGraph
from .road_rules import Road
from .snapping import Snap

ARRIVAL_METRES = 20
AT_A_JUNCTION_METRES = 12
# How much further than its own road a place's way in may be, when that road leads nowhere.
MOST_STRANDED_METRES = 600
# Further than this from any road, a car is off the map.
OFF_MAP_METRES = 1000
# Further than this from any road, a place can't be driven up to.
REMOTE_METRES = 400
FIX_ERROR_METRES, MOST_OTHER_ROADS = 8, 2


class Spot(NamedTuple):
    """Where a route starts or ends: a place, perhaps with the street of its address, or a car."""

    point: Point
    street: str = ""
    is_car: bool = False
    heading: float | None = None

    @property
    def text(self) -> str:
        degrees = (*self.point, self.heading)
        return " ".join(f"{number:.7f}" for number in degrees if number is not None)


class Leg(NamedTuple):
    edge: int
    road: Road
    line: list[Point]
    metres: float

    @property
    def seconds(self) -> float:
        return self.metres / self.road.kmh * 3.6


def read_spot(text: str | None, street: str | None = None, is_car: bool = False) -> Spot | None:
    """Read "LAT LON" or "LAT LON HEADING". Anything else is no position."""
    try:
        numbers = [float(word) for word in str(text).split()]
    except ValueError:
        return None
    if len(numbers) not in (2, 3) or not (abs(numbers[0]) <= 90 and abs(numbers[1]) <= 180):
        return None
    heading = numbers[2] if len(numbers) == 3 and math.isfinite(numbers[2]) else None
    return Spot((numbers[0], numbers[1]), street or "", is_car, heading)


def snaps_of(graph: RoadGraph, spot: Spot) -> list[Snap]:
    """Snap a spot to its own road, and to the main network too if that road may strand it or is far away."""
    own = graph.snapper.snap(*spot)
    if not own or (spot.is_car and own.gap > OFF_MAP_METRES):
        return []
    is_remote = own.gap > REMOTE_METRES and not graph.main[own.segment]
    other = graph.snapper.snap(*spot, among=graph.main) if graph.stranded[own.segment] or is_remote else None
    return [own, other] if other and other.gap < 2 * own.gap + MOST_STRANDED_METRES else [own]


def find_route(graph: RoadGraph, start: Spot, end: Spot) -> list[Leg] | None:
    """Find the best route. It has no legs if the start is at the end, and is None if there is no route."""
    for first, last in product(snaps_of(graph, start), snaps_of(graph, end)):
        is_there = first.segment == last.segment or start.is_car
        if metres(first.point, last.point) < (ARRIVAL_METRES if is_there else 1):
            return []
        least = 1 if start.is_car else AT_A_JUNCTION_METRES
        searches = ((graph.search(snap, last), snap) for snap in (first, *_other_roads(graph, start, first)))
        if routes := [_legs(graph, edges, snap, last, least) for edges, snap in searches if edges]:
            # Where a fix could be on either of two roads, the driver is taken to be following the directions.
            best = min(routes, key=total_metres)
            return best if total_metres(best) < total_metres(routes[0]) - 2 * FIX_ERROR_METRES else routes[0]
    return None


def _other_roads(graph: RoadGraph, start: Spot, first: Snap) -> Iterator[Snap]:
    if start.heading is None:
        return
    among = np.ones(len(graph.segments), dtype=bool)
    among[first.segment] = False
    for _ in range(MOST_OTHER_ROADS):
        if not (snap := graph.snapper.snap(*start, among=among)) or snap.cost > first.cost + FIX_ERROR_METRES:
            return
        among[snap.segment] = False
        yield snap


def _legs(graph: RoadGraph, edges: list[int], first: Snap, last: Snap, least_first: float) -> list[Leg]:
    legs = []
    for at, edge in enumerate(edges):
        line, whole = graph.line(edge), graph.lengths[edge // 2]
        start = graph.offset(first, edge) if at == 0 else 0
        end = graph.offset(last, edge) if at == len(edges) - 1 else whole
        legs.append(Leg(edge, graph.road(edge), cut(line, start, end) if end - start < whole else line, end - start))
    # A route that starts or ends at a junction takes in nothing of the road beyond it.
    if len(legs) > 1 and legs[0].metres < least_first:
        del legs[0]
    if legs[-1].metres < 1:
        del legs[-1]
    return legs


def total_metres(legs: list[Leg]) -> float:
    return sum(leg.metres for leg in legs)


def drive(legs: list[Leg], distance: float) -> Spot:
    """Find where a car is after that much of the route. It stops at the end."""
    line = [point for leg in legs for point in leg.line]
    point, before = along(line, distance)
    return Spot(point, is_car=True, heading=bearing(line[before], line[before + 1]))
