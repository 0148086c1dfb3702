"""Spoken times of day, each with the window that a search should accept."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from servers.english.clock_times import DAY, FIRST_WAKING_HOUR, HOUR, NOON, PERIODS, REWRITES
from servers.english.numbers import clock
from servers.english.time_phrases import TIMES, Setting, Stretch
from servers.english.whole_phrases import UnusableError, plain_text

EXAMPLES = ("seven thirty P M",)
KEYPAD_HINT = "On the keypad, press four digits for the time, on the twenty four hour clock."
AM = "a m"
PM = "p m"

LEEWAY = 90
PARTS_OF_DAY = tuple(PERIODS)
_HALF_OF_DAY = re.compile(r"\b(?:[ap]m|morning|afternoon|evening|night|noon|midnight|now|in|ago)\b")


class Time(NamedTuple):
    """A time and its window. `value` is "09:30", "after 15:00", "before 12:00", "14:00 to 16:00" or "morning"."""

    value: str
    earliest: str
    latest: str
    # "In an hour" tells the date too.
    day: str = ""


def resolve_time(words: list[str], now: datetime) -> Time:
    """Find the time that words mean. Every word has to be part of the reading, or the time is refused."""
    first, last, name = TIMES.read(plain_text(words, REWRITES), Setting(now.hour * HOUR + now.minute))
    if first is None:
        return Time(f"before {_written((last or 0) % DAY)}", _written(0), _written(last or DAY))
    if last is None:
        return Time(f"after {_written(first)}", _written(first), _written(DAY))
    if name:
        return Time(name, _written(first), _written(last - 1))
    if first == last:
        days, minutes = divmod(first, DAY)
        counts_from_now = _stretch(" ".join(words)).first is None
        day = (now.date() + timedelta(days)).isoformat() if counts_from_now else ""
        return Time(_written(minutes), _written(minutes - LEEWAY), _written(minutes + LEEWAY), day)
    return Time(f"{_written(first)} to {_written(last)}", _written(first), _written(last))


def both(first: str, second: str) -> str:
    """Give words for the stretch between two opposite bounds, or none if there is no such stretch."""
    one = _stretch(first)
    # Once it is "after six P M", a bare "before nine" is in the evening too.
    is_late = one.first is not None and one.first >= NOON and not names_half_of_day(second)
    other = _stretch(f"{second} {PM}" if is_late else second)
    after, before = (one, other) if one.last is None else (other, one)
    if after.first is None or after.last is not None or before.first is not None or before.last is None:
        return ""
    if after.first >= (before.last or DAY):
        return ""
    return f"between {clock(*divmod(after.first, HOUR))} and {clock(*divmod(before.last, HOUR))}".lower()


def opposite(words: str) -> str:
    """Give words for the rest of the day, or none if that is not one stretch."""
    return f"not {words}" if _stretch(f"not {words}") != Stretch(None, None) else ""


def is_past_midnight(words: str) -> bool:
    """Tell whether a plain time is in the small hours."""
    first, last, _ = _stretch(words)
    return first is not None and first == last and first < FIRST_WAKING_HOUR * HOUR


def _stretch(words: str) -> Stretch:
    """Read words that do not count from now. If they can't be read, the stretch has no ends."""
    try:
        return TIMES.read(plain_text(words.split(), REWRITES), Setting(None))
    except UnusableError:
        return Stretch(None, None)


def _written(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(min(max(minutes, 0), DAY - 1), HOUR))


def names_half_of_day(words: str) -> bool:
    try:
        return bool(_HALF_OF_DAY.search(plain_text(words.split(), REWRITES)))
    except UnusableError:
        return False


def without_preposition(said: str) -> str:
    """Shorten "in the morning" to "morning"."""
    return " ".join(word for word in said.split() if word not in ("in", "the", "at"))
