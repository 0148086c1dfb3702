"""Reads OpenStreetMap's conditional tags, such as "no @ (weight>7.5)", and its limits on size, for a car."""

import operator
import re
from collections.abc import Iterable, Iterator

Tags = dict[str, str]

# In metres and tonnes. The first four are those of OSRM's car profile.
CAR = {"height": 2.0, "width": 1.9, "length": 4.8, "weight": 2.0, "axleload": 1.0, "wheels": 4.0, "occupants": 1.0}
_UNITS = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "t": 1, "kg": 0.001, "st": 0.9072, "lbs": 0.0004536}
_AMOUNT = re.compile(r"(\d{1,6}(?:[.,]\d{1,2})?) ?([a-z]*)")
_FEET_AND_INCHES = re.compile(r"(\d{1,3})' ?(?:(\d{1,2})\")?")
_COMPARISON = re.compile(r"(?:max)?([a-z]+?)(?:rating)? ?([<>]=?|=) ?(.+)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_ALWAYS = {"24/7", "00:00-24:00", "motorcar", "motor_vehicle", "vehicle"}
_OTHER_TRAFFIC = frozenset(
    "agricultural bicycle bus caravan coach delivery disabled emergency forestry goods hazmat hgv moped motorcycle "
    "psv taxi trailer".split()
)


def possible_values(tags: Tags, keys: Iterable[str]) -> list[str]:
    """List the values that can hold for a car: first the usual one, or "", then those that hold only at times.

    Each of the `keys` overrides those before it, and is overridden by its own `:conditional` tag.
    """
    values = [""]
    for key in keys:
        if key in tags:
            values = [tags[key]]
        for value, condition in _clauses(tags.get(f"{key}:conditional", "")):
            answers = [_holds(part.strip()) for part in condition.split(" and ")]
            if all(answers):
                values = [value]
            elif False not in answers:
                values.append(value)
    return values


def _clauses(text: str) -> Iterator[tuple[str, str]]:
    """Split "no @ (Mo; Tu); yes @ wet" into values and conditions. Mappers often leave the brackets out."""
    if not text:
        return
    value, *pieces = text.lower().split("@")
    for count, piece in enumerate(pieces, 1):
        condition, following = piece, ""
        if count < len(pieces):
            # A value may have semicolons too, so a closing bracket is the surer sign of the condition's end.
            condition, _, following = piece.rpartition(")" if ")" in piece else ";")
        yield value.strip("; "), re.sub(r"[()]", " ", condition).strip("; ")
        value = following


def _holds(condition: str) -> bool | None:
    """Tell whether a condition is true of a car. None if that depends on the hour or the weather, or can't be read."""
    if condition in _ALWAYS:
        return True
    if condition and _OTHER_TRAFFIC.issuperset(re.split(r"[;, ]+", condition)):
        return False
    parts = _COMPARISON.fullmatch(condition)
    if not parts or parts[1] not in CAR:
        return None
    amount = read_amount(parts[3])
    return None if amount is None else bool(_OPERATORS[parts[2]](CAR[parts[1]], amount))


def read_amount(text: str) -> float | None:
    """Read a length or a weight, such as 6'6" or "3500 kg", in metres or tonnes."""
    if parts := _FEET_AND_INCHES.fullmatch(text):
        return (int(parts[1]) + int(parts[2] or 0) / 12) * _UNITS["ft"]
    parts = _AMOUNT.fullmatch(text)
    if not parts or parts[2] not in _UNITS:
        return None
    return float(parts[1].replace(",", ".")) * _UNITS[parts[2]]
