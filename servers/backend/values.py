"""Turns the words of a typed slot into its value."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from servers.english.dates import UnusableError, resolve_date
from servers.english.numbers import read_digits, read_numbers
from servers.english.times import resolve_time

# Counts of several kinds add up, as in "two large and a small". N is a number, and w any word not marked here.
_MARKS = {"and": "&", "a": "a", "an": "a", **dict.fromkeys(("or", "to", "point", "of", "for", "by", "at"), "-")}
_SUM = re.compile(r"[w-]*Nw(&?Nw|&aw)+")


def resolve(kind: str, words: list[str], now: datetime, after: str | None = None) -> dict[str, Any]:
    """A `value`, or else a `problem`. A date that is `counted` from `after` has to move when that does."""
    try:
        if kind == "date":
            return _date(words, now.date(), date.fromisoformat(after) if after else None)
        if kind == "time":
            time = resolve_time(words, now)
            return {"value": time.value, "row": {"earliest": time.earliest, "latest": time.latest}}
    except UnusableError as error:
        return {"problem": error.args[0]}
    if kind in ("digits", "pin"):
        return {"value": digits} if (digits := read_digits(words)) else {"problem": "unclear"}
    tokens = read_numbers(words)
    numbers = [token for token in tokens if isinstance(token, int)]
    if _SUM.fullmatch(shape := "".join("N" if isinstance(token, int) else _MARKS.get(token, "w") for token in tokens)):
        numbers = [sum(numbers) + shape.count("&a")]
    is_whole = len(numbers) == 1 and numbers[0] < 10**12 and "minus" not in words
    return {"value": numbers[0]} if is_whole else {"problem": "unclear"}


def _date(words: list[str], today: date, after: date | None) -> dict[str, Any]:
    day, one_day = resolve_date(words, today, after), timedelta(days=1)
    with suppress(UnusableError, OverflowError):
        if resolve_date(words, today, (after or today) + one_day) == day + one_day:
            return {"value": day.isoformat(), "counted": True}
    return {"value": day.isoformat()}
