"""Distances rounded for the ear, and distances as a driver says them."""

import re

from hubbub.toolkit import words_to_digits, words_to_numbers

from .road_rules import KILOMETRES, METRES_A_MILE, MILES

METRES = {MILES: METRES_A_MILE, KILOMETRES: 1000.0}
_FOOT = 0.3048
_UNITS = {"mile": METRES_A_MILE, "kilomet": 1000.0, "km": 1000.0, "met": 1.0, "feet": _FOOT, "yard": 3 * _FOOT}
_FRACTIONS = {"half": 0.5, "quarter": 0.25, "quarters": 0.25, "tenth": 0.1, "tenths": 0.1}
_PARTS_OF_A_MILE = {1: "a quarter of a mile", 2: "half a mile", 3: "three quarters of a mile"}


def _nearest(amount: float, step: int) -> int:
    return max(1, round(amount / step)) * step


def say_distance(metres: float, units: str) -> str:
    amount, feet = metres / METRES[units], metres / _FOOT
    if units == KILOMETRES and metres < 950:
        return f"{_nearest(metres, 10 if metres < 100 else 50 if metres < 500 else 100)} metres"
    if units == MILES and feet < 1050:
        return f"{_nearest(feet, 50 if feet < 300 else 100)} feet"
    if units == MILES and (part := _PARTS_OF_A_MILE.get(round(amount * 4))):
        return part
    rounded = round(amount, 1 if amount < 10 else None)
    return f"{rounded:g} {units[:-1] if rounded == 1 else units}"


def read_distance(text: str) -> tuple[float, float | None] | None:
    """Read "two point five", "half a mile" or "a mile and a half" as an amount and its unit in metres, if any."""
    words = text.replace("trip meter", "").split()
    unit = next((size for word in words for name, size in _UNITS.items() if word.startswith(name)), None)
    whole, _, decimals = " ".join(words).partition("point")
    if fraction := re.search(rf"(?:\band )?(?:\b(\w+) )?\b({'|'.join(_FRACTIONS)})\b", whole):
        count = _whole_number(fraction[1] or "") or 1
        before = whole[: fraction.start()]
        ones = (_whole_number(before) or 1) if fraction[0].startswith("and ") else 0
        return ones + count * _FRACTIONS[fraction[2]], unit
    number, after = _whole_number(whole), words_to_digits(decimals.split())
    if number is None and not after:
        return (1, unit) if unit else None
    return float(f"{number or 0}.{after or 0}"), unit


def _whole_number(text: str) -> int | None:
    """Read a number that is said whole, or digit by digit."""
    numbers = [token for token in words_to_numbers(text.split()) if isinstance(token, int)]
    if len(numbers) == 1 and "oh" not in text.split():
        return numbers[0]
    digits = words_to_digits(text.split())[:9]
    return int(digits) if digits else None
