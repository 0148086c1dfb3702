"""What OpenStreetMap's tags mean for a car."""

import re
from typing import NamedTuple

from .street_names import say_route_number, say_street

Tags = dict[str, str]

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
# From the most specific, which wins.
_CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_OPEN = {"yes", "permissive", "designated", "public", "official", "unknown", "discouraged"}
_LOCAL = {"destination", "customers", "delivery"}
_CLOSED_SERVICES = {"emergency_access", "bus"}
_PASSABLE_BARRIERS = frozenset(
    "gate lift_gate swing_gate sliding_gate toll_booth border_control cattle_grid entrance height_restrictor "
    "sally_port bump_gate arch kerb no".split()
)
_MILE_COUNTRIES = {"US", "USA", "GB", "UK", "LR"}


class Road(NamedTuple):
    """A road as a car sees it, with its names as they are said. A `local` one is closed to through traffic."""

    name: str
    highway: str
    forward: bool
    backward: bool
    kmh: float
    local: bool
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
    """Read a way's tags. A road that is closed to cars runs neither forward nor backward."""
    highway, roundabout = tags["highway"], tags.get("junction") in ("roundabout", "circular")
    usual = "yes" if roundabout or highway in ("motorway", "motorway_link") else "no"
    oneway = next((tags[key] for key in (*(f"oneway:{key}" for key in _CAR_KEYS), "oneway") if key in tags), usual)
    is_shut = tags.get("area") == "yes" or oneway == "reversible" or tags.get("smoothness") == "impassable"
    default = {"no"} if tags.get("service") in _CLOSED_SERVICES else {"yes"}
    ahead, back = (_access(tags, direction) or default for direction in (":forward", ":backward"))
    return Road(
        name=_name(tags),
        highway=highway,
        forward=bool(ahead & (_OPEN | _LOCAL)) and oneway not in ("-1", "reverse") and not is_shut,
        backward=bool(back & (_OPEN | _LOCAL)) and oneway not in ("yes", "true", "1") and not is_shut,
        kmh=_speed(tags),
        local=not (ahead | back) & _OPEN,
        roundabout=roundabout,
        tunnel=tags.get("tunnel") == "yes",
        toward=say_street(_first(tags, "destination")) or say_route_number(_first(tags, "destination:ref")),
    )


def _first(tags: Tags, key: str) -> str:
    return tags.get(key, "").partition(";")[0].strip()


def _name(tags: Tags) -> str:
    """Name a road as it is signed: a motorway by its number, and a street by its name."""
    name, number = say_street(_first(tags, "name")), say_route_number(_first(tags, "ref"))
    return (number or name) if tags["highway"] == "motorway" else (name or number)


def _access(tags: Tags, direction: str = "") -> set[str]:
    values = (tags[name] for key in _CAR_KEYS for name in (key + direction, key) if name in tags)
    return set(re.findall(r"\w+", next(values, "")))


def _speed(tags: Tags) -> float:
    if not (limit := re.fullmatch(r"([1-9]\d{0,2}) ?(mph|km/h)?", tags.get("maxspeed", ""))):
        return ROAD_CLASSES[tags["highway"]][1]
    kmh = int(limit[1]) * (METRES_A_MILE / 1000 if limit[2] == "mph" else 1)
    return min(kmh * _SHARE_OF_LIMIT, ROAD_CLASSES[tags["highway"]][1] * 1.6, FASTEST_KMH)


def blocks_cars(tags: Tags) -> bool:
    """Tell whether a node stops cars. A gate is taken to be open unless it says otherwise."""
    if "barrier" not in tags:
        return False
    if access := _access(tags):
        return not access & (_OPEN | _LOCAL)
    return tags["barrier"] not in _PASSABLE_BARRIERS or tags.get("locked") == "yes"


def restriction_on_cars(tags: Tags) -> str | None:
    """Read a turn restriction as "no" or "only". One that holds at certain hours is obeyed at all hours."""
    kinds = ("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
    rule = next((tags[key] for kind in kinds for key in (kind, f"{kind}:conditional") if key in tags), "")
    is_for_cars = tags["type"] in kinds and not set(re.findall(r"\w+", tags.get("except", ""))) & set(_CAR_KEYS)
    word = rule.partition("_")[0]
    return word if is_for_cars and word in ("no", "only") and "_on_red" not in rule else None


def units_implied(tags: Tags) -> str | None:
    if country := tags.get("addr:country"):
        return MILES if country.upper() in _MILE_COUNTRIES else KILOMETRES
    # TIGER is the street map of the United States' census.
    if tags.get("maxspeed", "").endswith("mph") or "tiger:county" in tags or "tiger:cfcc" in tags:
        return MILES
    return KILOMETRES if tags.get("maxspeed", "").isdecimal() else None
