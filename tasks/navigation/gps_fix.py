"""Where the car is, and the flat geometry that is exact enough within sight of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

METRES_PER_DEGREE = 111_195.0
# Below this many metres a second, a receiver's course is noise.
MOVING_SPEED = 1.5

Point = Sequence[float]


class Fix(NamedTuple):
    """`time` is in seconds from any start, `speed` in metres a second, and `heading` in degrees from north."""

    time: float
    lat: float
    lon: float
    speed: float = 0.0
    heading: float | None = None

    @property
    def point(self) -> Point:
        return self.lat, self.lon

    @property
    def as_variable(self) -> str:
        return f"{self.lat:.6f} {self.lon:.6f}" + ("" if self.heading is None else f" {round(self.heading) % 360}")


def offset(origin: Point, to: Point) -> tuple[float, float]:
    """Metres east and north."""
    east = ((to[1] - origin[1] + 180) % 360 - 180) * math.cos(math.radians(origin[0]))
    return east * METRES_PER_DEGREE, (to[0] - origin[0]) * METRES_PER_DEGREE


def metres(origin: Point, to: Point) -> float:
    return math.hypot(*offset(origin, to))


def bearing(origin: Point, to: Point) -> float:
    return math.degrees(math.atan2(*offset(origin, to))) % 360
