"""Words values for the ear. Templates have these functions as filters."""

import datetime as dt
import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal, InvalidOperation
from typing import Any

from servers.english import numbers
from servers.english.normalise import spoken_form

A = "a"
AND = "and"


def number(value: Any) -> str:
    return spoken_form(str(int(value) if isinstance(value, float) and value.is_integer() else value))


def ordinal(value: Any) -> str:
    return numbers.ordinal(int(value))


def pairs(value: Any) -> str:
    return numbers.in_pairs(int(value))


def spell(value: Any) -> str:
    return ", ".join(numbers.digits(symbol) or symbol.upper() for symbol in str(value) if symbol.isalnum())


def date(value: Any) -> str:
    day = dt.date.fromisoformat(str(value)[:10])
    weekday, month = numbers.WEEKDAYS[day.weekday()], numbers.MONTHS[day.month - 1]
    return f"{weekday.title()}, {month.title()} {numbers.ordinal(day.day)}"


def time(value: Any) -> str:
    """Word "15:30", an ISO date and time, or the value of a time slot."""
    text = str(value)
    if " to " in text:
        return "between " + " and ".join(map(time, text.split(" to ")))
    if not (match := re.search(r"(\d\d?):(\d\d)", text)):
        return f"at {text}" if text == "night" else f"in the {text}"
    hour, minute = int(match[1]), int(match[2])
    said = {(0, 0): "midnight", (12, 0): "noon"}.get((hour, minute)) or numbers.clock(hour, minute)
    return f"{text.split()[0]} {said}" if text.startswith(("before", "after")) else said


def price(value: Any, currency: str = "$") -> str:
    try:
        hundredths = int((Decimal(str(value)) * 100).quantize(Decimal(1), ROUND_HALF_UP))
    except InvalidOperation:
        raise ValueError(f"{value!r} is not an amount") from None
    return "minus " * (hundredths < 0) + numbers.money(*divmod(abs(hundredths), 100), currency)


def plural_of(noun: str) -> str:
    return f"{noun}s"


def counted(value: Any, noun: str, plural: str = "") -> str:
    return f"{number(value) if value else 'no'} {noun if value == 1 else plural or plural_of(noun)}"


def duration(minutes: Any) -> str:
    hours, rest = divmod(round(float(minutes)), 60)
    said = [counted(amount, unit) for amount, unit in ((hours, "hour"), (rest, "minute")) if amount]
    return " and ".join(said) or "zero minutes"


def listing(items: Iterable[Any], conjunction: str = AND) -> str:
    said = [str(item) for item in items if item is not None and item != ""]
    comma = "," * (len(said) > 2 or any("," in item for item in said))
    return f"{', '.join(said[:-1])}{comma} {conjunction} {said[-1]}" if len(said) > 1 else "".join(said)


def article(value: Any) -> str:
    text = " ".join(str(value).split())
    vowel_sound = re.match(r"(?!one\b|uni|use|eu)[aeiou]|hour", spoken_form(text).lower())
    return f"{'an' if vowel_sound else A} {text}"
