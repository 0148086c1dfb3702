"""Where a car may go, by the tags of roads, nodes and turn restrictions. OSRM's car profile settles most doubts."""

import re
from enum import IntEnum

from .conditions import CAR, Tags, possible_values, read_amount


class Access(IntEnum):
    CLOSED = 0
    LAST_RESORT = 1  # For reaching what lies there, and never as a short cut.
    OPEN = 2


# From the most general to the most specific, which wins.
_VEHICLES = ("vehicle", "motor_vehicle", "motorcar")
_ACCESS_KEYS = ("access", *_VEHICLES)
_ONEWAY_KEYS = ("oneway", *(f"oneway:{vehicle}" for vehicle in _VEHICLES))
_RESTRICTION_KEYS = ("restriction", *(f"restriction:{vehicle}" for vehicle in _VEHICLES))
_OPEN = {"yes", "permissive", "designated", "public", "discouraged", *_VEHICLES}
_CLOSED = frozenset(
    "no private agricultural forestry emergency emergency_vehicle psv bus minibus taxi share_taxi foot military "
    "official restricted".split()
)
_ONEWAYS_AGAINST = {"forward": {"-1", "reverse", "reversible"}, "backward": {"yes", "true", "1", "reversible"}}
_SERVICES = dict.fromkeys(("emergency_access", "bus"), Access.CLOSED)
_SERVICES |= dict.fromkeys(("driveway", "parking", "parking_aisle", "drive-through", "drive-thru"), Access.LAST_RESORT)
_SHUT = {("area", "yes"), ("impassable", "yes"), ("smoothness", "impassable"), ("status", "impassable")}
_HARMLESS_WORKS = ("no", "minor", "widening")
_SIZE_LIMITS = {f"max{size}": size for size in ("height", "width", "length", "weight")}
_SIZE_LIMITS |= {"maxheight:physical": "height", "maxwidth:physical": "width"}
_PASSABLE_BARRIERS = frozenset(
    "gate lift_gate swing_gate sliding_gate toll_booth border_control cattle_grid entrance height_restrictor "
    "sally_port bump_gate arch no".split()
)
_LOWERED = {("bollard", "rising"), ("kerb", "lowered"), ("kerb", "flush")}


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def road_access(tags: Tags, direction: str) -> Access:
    """Tell how a car may use a way in one direction, "forward" or "backward"."""
    is_unfinished = tags.get("construction", "no") not in _HARMLESS_WORKS
    if _SHUT & tags.items() or is_unfinished or _is_too_small(tags) or _is_wrong_way(tags, direction):
        return Access.CLOSED
    values = possible_values(tags, (name for key in _ACCESS_KEYS for name in (key, f"{key}:{direction}")))
    service = _SERVICES.get(tags.get("service", ""), Access.OPEN)
    access = _access_of(values, untagged=service)
    # A driveway that anyone may use is still no road to pass through by.
    if service == Access.LAST_RESORT or _is_for_car_pools(tags, direction):
        return min(access, Access.LAST_RESORT)
    return access


def node_access(tags: Tags) -> Access:
    """Tell how a car may pass a node. A gate is taken to be open unless it says otherwise."""
    locked = possible_values(tags, ["locked"])
    if locked[0] == "yes" or _is_too_small(tags):
        return Access.CLOSED
    values = possible_values(tags, _ACCESS_KEYS)
    if "barrier" in tags and values[0] == "delivery":
        return Access.CLOSED
    if "barrier" not in tags and values[0] == "private":
        return Access.LAST_RESORT
    access = _access_of(values, untagged=Access.OPEN if _is_passable(tags) else Access.CLOSED)
    return min(access, Access.LAST_RESORT) if "yes" in locked else access


def restriction_on_cars(tags: Tags) -> str | None:
    """Read a turn restriction as "no" or "only". One that holds at certain hours is obeyed at all hours."""
    if tags["type"] not in _RESTRICTION_KEYS or _words(tags.get("except", "")) & set(_VEHICLES):
        return None
    rules = [rule for rule in possible_values(tags, _RESTRICTION_KEYS) if "_on_red" not in rule]
    return next((rule.partition("_")[0] for rule in rules if rule.startswith(("no_", "only_"))), None)


def _words(value: str) -> set[str]:
    return set(re.findall(r"\w+", value.lower()))


def _access_of(values: list[str], untagged: Access) -> Access:
    """Weigh the usual value and those that hold at times. What is closed only at times is a last resort."""
    usual, *at_times = (max(map(_access_for, _words(value)), default=untagged) for value in values)
    return usual if all(access == Access.OPEN for access in at_times) else min(usual, Access.LAST_RESORT)


def _access_for(word: str) -> Access:
    """Any other word, such as "destination", "customers" or "staff", lets only some drivers in."""
    if word in _OPEN:
        return Access.OPEN
    return Access.CLOSED if word in _CLOSED else Access.LAST_RESORT


def _is_wrong_way(tags: Tags, direction: str) -> bool:
    """Tell whether a road is one-way against that direction, if only at times."""
    implied = "yes" if is_roundabout(tags) or tags["highway"] in ("motorway", "motorway_link") else "no"
    return any((value or implied) in _ONEWAYS_AGAINST[direction] for value in possible_values(tags, _ONEWAY_KEYS))


def _is_for_car_pools(tags: Tags, direction: str) -> bool:
    values = possible_values(tags, ("hov", "hov:lanes", f"hov:lanes:{direction}"))
    return tags.get("hov") == "designated" or any(set(value.split("|")) == {"designated"} for value in values)


def _is_too_small(tags: Tags) -> bool:
    limits = ((read_amount(tags[key]), CAR[size]) for key, size in _SIZE_LIMITS.items() if key in tags)
    return any(limit and limit < needed for limit, needed in limits)


def _is_passable(tags: Tags) -> bool:
    barrier = tags.get("barrier", "no")
    is_at_a_crossing = barrier == "kerb" and tags.get("highway") == "crossing"
    return barrier in _PASSABLE_BARRIERS or is_at_a_crossing or (barrier, tags.get(barrier)) in _LOWERED
