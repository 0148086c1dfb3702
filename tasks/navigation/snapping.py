"""Finds the point of road that is nearest to a place or a car."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .geometry import METRES_A_DEGREE, Point, between, length, metres
from .network import Segment

# A road that runs against the car's heading counts as this much further away.
WRONG_WAY_METRES = 60
# A place is reached from the street of its address, unless another road is this much nearer.
OWN_STREET_METRES = 80
# Nobody stops in a tunnel or on a motorway.
NO_STOPPING_METRES = 400
_FIRST_REACH_METRES = 600

Mask = NDArray[np.bool_]


class Snap(NamedTuple):
    """A point on a road."""

    segment: int
    offset: float  # Metres from the segment's start.
    point: Point
    gap: float  # Metres from what was snapped.
    edges: tuple[int, ...]  # Those that may be driven there.
    cost: float  # The gap, and all else that counts against this road.


class Snapper:
    """Holds every straight piece of road, in metres east and north, sorted by its middle's distance east."""

    def __init__(self, segments: list[Segment]) -> None:
        self._segments = segments
        counts = np.array([len(segment.points) for segment in segments])
        points = np.array([point for segment in segments for point in segment.points])
        self._scale = METRES_A_DEGREE * np.array([math.cos(math.radians(points[:, 0].mean())), 1])
        flat = self.flat(points)
        firsts = np.delete(np.arange(len(points)), np.cumsum(counts) - 1)
        middles = (flat[firsts, 0] + flat[firsts + 1, 0]) / 2
        firsts, self._east = firsts[np.argsort(middles, kind="stable")], np.sort(middles)
        self._starts, self._spans = flat[firsts], flat[firsts + 1] - flat[firsts]
        self._owners = np.repeat(np.arange(len(segments)), counts)[firsts]
        self._indexes = firsts - (np.cumsum(counts) - counts)[self._owners]
        self._overhang = float(np.abs(self._spans[:, 0]).max()) / 2
        roads = [segment.road for segment in segments]
        self.names = np.array([road.name for road in roads], dtype=object)
        self._ways = np.array([(road.forward, road.backward) for road in roads], dtype=bool)
        self._no_stopping = np.array([road.is_motorway or bool(road.tunnel) for road in roads])
        self.named: Mask = np.array([bool(road.name) for road in roads])

    def flat(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(points[..., ::-1] * self._scale)

    def snap(
        self,
        point: Point,
        street: str = "",
        is_car: bool = False,
        heading: float | None = None,
        among: Mask | None = None,
    ) -> Snap | None:
        """Find the best point of road for a place or a car, `among` the segments that will do."""
        here = self.flat(np.array(point))
        for reach in (_FIRST_REACH_METRES, math.inf):
            near = slice(*np.searchsorted(self._east, here[0] + np.array([-1, 1]) * (reach + self._overhang)))
            spans, owners, offsets = self._spans[near], self._owners[near], here - self._starts[near]
            squares = np.maximum(np.einsum("ij,ij->i", spans, spans), 1e-9)
            shares = np.clip(np.einsum("ij,ij->i", offsets, spans) / squares, 0, 1)
            costs = np.hypot(*(offsets - shares[:, None] * spans).T)
            if not is_car:
                costs += NO_STOPPING_METRES * self._no_stopping[owners]
            if street:
                costs += OWN_STREET_METRES * (self.names[owners] != street)
            if heading is not None:
                ahead = spans @ [math.sin(math.radians(heading)), math.cos(math.radians(heading))] / np.sqrt(squares)
                fits = np.where(self._ways[owners], np.stack([ahead, -ahead], axis=1), -2)
                costs += WRONG_WAY_METRES * (1 - fits.max(axis=1)) / 2
            if among is not None:
                costs[~among[owners]] = math.inf
            if len(costs) and costs[best := int(costs.argmin())] < reach:
                ways = np.flatnonzero(self._ways[owners[best]]) if heading is None else [fits[best].argmax()]
                edges = tuple(int(2 * owners[best] + way) for way in ways)
                offset, on_road = self._on(owners[best], self._indexes[near][best], float(shares[best]))
                return Snap(int(owners[best]), offset, on_road, metres(point, on_road), edges, float(costs[best]))
        return None

    def _on(self, segment: int, index: int, share: float) -> tuple[float, Point]:
        line = self._segments[segment].points
        on_road = between(line[index], line[index + 1], share)
        return length([*line[: index + 1], on_road]), on_road
