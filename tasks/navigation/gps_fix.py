"""Where the car is."""

from typing import NamedTuple

from .geometry import Point

# Below this many metres a second, a receiver's course is noise.
MOVING_SPEED = 1.5


class Fix(NamedTuple):
    """A position, with `time` in seconds from any start, `speed` in metres a second and `heading` from north."""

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
