"""A road's class, speed and names, from OpenStreetMap's tags."""

import re
from typing import NamedTuple

from .access import Access, is_roundabout, road_access
from .conditions import Tags
from .street_names import say_route_number, say_street

MILES, KILOMETRES = "miles", "kilometres"
METRES_A_MILE = 1609.344

# By `highway`: its weight on a map, and the usual speed in km/h.
ROAD_CLASSES = {
    "motorway": (5, 100),
    "motorway_link": (4, 55),
    "trunk": (4, 75),
    "trunk_link": (4, 45),
    "primary": (4, 50),
    "primary_link": (3, 40),
    "secondary": (3, 45),
    "secondary_link": (3, 35),
    "tertiary": (3, 40),
    "tertiary_link": (2, 30),
    "unclassified": (2, 35),
    "residential": (2, 30),
    "road": (2, 30),
    "living_street": (2, 15),
    "service": (1, 15),
}
FASTEST_KMH = 120
# Junctions and traffic keep a car below the limit.
_SHARE_OF_LIMIT = 0.85
_MILE_COUNTRIES = {"US", "USA", "GB", "UK", "LR"}


class Road(NamedTuple):
    """A road as a car sees it, with its names as they are said."""

    name: str
    highway: str
    forward: Access
    backward: Access
    kmh: float
    alley: bool
    roundabout: bool
    tunnel: bool
    toward: str

    @property
    def weight(self) -> int:
        return ROAD_CLASSES[self.highway][0]

    @property
    def is_link(self) -> bool:
        return self.highway.endswith("_link")

    @property
    def is_motorway(self) -> bool:
        return self.highway.startswith("motorway")


def road_of(tags: Tags) -> Road:
    return Road(
        name=_name(tags),
        highway=tags["highway"],
        forward=road_access(tags, "forward"),
        backward=road_access(tags, "backward"),
        kmh=_speed(tags),
        alley=tags.get("service") == "alley",
        roundabout=is_roundabout(tags),
        tunnel=tags.get("tunnel") == "yes",
        toward=say_street(_first(tags, "destination")) or say_route_number(_first(tags, "destination:ref")),
    )


def _first(tags: Tags, key: str) -> str:
    return tags.get(key, "").partition(";")[0].strip()


def _name(tags: Tags) -> str:
    """Name a road as it is signed: a motorway by its number, and a street by its name."""
    name, number = say_street(_first(tags, "name")), say_route_number(_first(tags, "ref"))
    return (number or name) if tags["highway"] == "motorway" else (name or number)


def _speed(tags: Tags) -> float:
    if not (limit := re.fullmatch(r"([1-9]\d{0,2}) ?(mph|km/h)?", tags.get("maxspeed", ""))):
        return ROAD_CLASSES[tags["highway"]][1]
    kmh = int(limit[1]) * (METRES_A_MILE / 1000 if limit[2] == "mph" else 1)
    return min(kmh * _SHARE_OF_LIMIT, ROAD_CLASSES[tags["highway"]][1] * 1.6, FASTEST_KMH)


def units_implied(tags: Tags) -> str | None:
    if country := tags.get("addr:country"):
        return MILES if country.upper() in _MILE_COUNTRIES else KILOMETRES
    # TIGER is the street map of the United States' census.
    if tags.get("maxspeed", "").endswith("mph") or "tiger:county" in tags or "tiger:cfcc" in tags:
        return MILES
    return KILOMETRES if tags.get("maxspeed", "").isdecimal() else None
