"""Spoken times of day, each with the window that a search should accept."""

import re
from collections.abc import Iterable
from datetime import datetime
from itertools import dropwhile, takewhile
from typing import NamedTuple

from servers.english.dates import Tokens, UnusableError
from servers.english.numbers import read_numbers

EXAMPLES = ("seven thirty P M",)
KEYPAD_HINT = "On the keypad, press four digits for the time, on the twenty four hour clock."
AM = "a m"
PM = "p m"

HOUR = 60
DAY = 24 * HOUR
LEEWAY = 90
# With no A M or P M, hours before this one are taken to be in the afternoon.
FIRST_MORNING_HOUR = 7
PERIODS = {"morning": (5, 12), "afternoon": (12, 17), "evening": (17, 22), "night": (19, 24), "tonight": (18, 24)}
PARTS_OF_DAY = ("morning", "afternoon", "evening", "night")
# "Early" and "late" keep this many hours at one end of a period.
HOURS_AT_AN_END = 3
_SYNONYMS = {
    "mornings": "morning",
    "afternoons": "afternoon",
    "evenings": "evening",
    "first": "early",
    **dict.fromkeys(("midday", "noontime", "lunch", "lunchtime"), "noon"),
    **dict.fromkeys(("dinner", "dinnertime"), "evening"),
    **dict.fromkeys(("prior", "until"), "before"),
}
_HALF_OF_DAY = re.compile(r"\b(?:m|am|morning|afternoon|evening|night|tonight|noon|midday|midnight|now|in)\b")
_AROUND_A_TIME = frozenset("the at o'clock oh a p m am please i'll i'd take like yes okay".split())


class Time(NamedTuple):
    """A time and its window. `value` is "09:30", "after 15:00", "before 12:00", "14:00 to 16:00" or "morning"."""

    value: str
    earliest: str
    latest: str


def resolve_time(words: list[str], now: datetime) -> Time:
    tokens = read_numbers([_SYNONYMS.get(word, word) for word in words])
    period = _period(tokens)
    if "between" in tokens and "and" in tokens:
        return _between(tokens[: tokens.index("and")], tokens[tokens.index("and") :], period)
    if "from" in tokens and "to" in tokens and "now" not in tokens:
        return _between(tokens[: tokens.index("to")], tokens[tokens.index("to") + 1 :], period)
    if "soon" in tokens:
        return Time(f"after {now:%H:%M}", f"{now:%H:%M}", _written(DAY))
    minutes = _from_now(tokens, now)
    if minutes is None:
        minutes = _on_the_clock(tokens, period)
    if minutes is None:
        if period is None:
            raise UnusableError("unclear")
        return _part_of_day(period, tokens)
    negated = "no" in tokens or "not" in tokens
    if "by" in tokens or {*tokens} & ({"after", "later"} if negated else {"before", "earlier"}):
        return Time(f"before {_written(minutes)}", _written(0), _written(minutes or DAY))
    if {*takewhile(_is_before_the_clock, tokens)} & ({"before", "earlier"} if negated else {"after", "later"}):
        return Time(f"after {_written(minutes)}", _written(minutes), _written(DAY))
    return Time(_written(minutes), _written(minutes - LEEWAY), _written(minutes + LEEWAY))


def names_half_of_day(words: str) -> bool:
    return bool(_HALF_OF_DAY.search(words))


def without_preposition(said: str) -> str:
    """Shorten "in the morning" to "morning"."""
    return " ".join(word for word in said.split() if word not in ("in", "the", "at"))


def times_named(words: list[str], nouns: Iterable[str]) -> set[str]:
    """Find the times that could be meant by a choice such as "the eight ten flight" or "the one at eight"."""
    text = re.sub(r"\bthe one\b|(?<=\w) one( please)?$", "", " ".join(words))
    ignored = _AROUND_A_TIME.union(*map(str.split, nouns))
    numbers = [token for token in read_numbers(text.split()) if token not in ignored]
    if len(numbers) not in (1, 2) or not all(isinstance(number, int) for number in numbers):
        return set()
    hour = int(numbers[0])
    minute = int(numbers[1]) if len(numbers) == 2 else 0
    if hour > 12:
        return {f"{hour}:{minute:02}"}
    halves = [12] if "p" in words else [0] if {"m", "am"} & {*words} else [0, 12]
    return {f"{hour % 12 + half:02}:{minute:02}" for half in halves}


def _is_before_the_clock(token: str | int) -> bool:
    return isinstance(token, str) and token not in ("quarter", "half")


def _period(tokens: Tokens) -> str | None:
    return next((str(token) for token in tokens if token in PERIODS), None)


def _part_of_day(period: str, tokens: Tokens) -> Time:
    start, end = PERIODS[period]
    name = "night" if period == "tonight" else period
    if "before" in tokens:
        return Time(f"before {_written(start * HOUR)}", _written(0), _written(start * HOUR))
    if "by" in tokens:
        return Time(f"before {_written(end * HOUR)}", _written(0), _written(end * HOUR))
    if "early" in tokens:
        name, end = f"early {name}", start + HOURS_AT_AN_END
    elif "late" in tokens:
        name, start = f"late {name}", end - HOURS_AT_AN_END
    return Time(name, _written(start * HOUR), _written(end * HOUR - 1))


def _between(first: Tokens, second: Tokens, period: str | None) -> Time:
    start, end = _on_the_clock(first, _period(first)), _on_the_clock(second, _period(second) or period)
    if start is None or end is None:
        raise UnusableError("unclear")
    if not {"m", "am", "noon", *PERIODS} & {*first}:
        # "Between two and four P M": the start is the latest such hour before the end.
        start = end - (end - start) % (12 * HOUR)
    if not 0 <= start <= end:
        raise UnusableError("unclear")
    return Time(f"{_written(start)} to {_written(end)}", _written(start), _written(end))


def _written(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(min(max(minutes, 0), DAY - 1), HOUR))


def _from_now(tokens: Tokens, now: datetime) -> int | None:
    numbers = [token for token in tokens if isinstance(token, int)]
    if tokens[:1] == ["in"] and {"hour", "hours", "minutes"} & {*tokens}:
        count = numbers[0] if numbers else 1 + ("couple" in tokens)
        ahead = 30 if "half" in tokens else count * (1 if "minutes" in tokens else HOUR)
    elif "now" in tokens:
        ahead = 0
    else:
        return None
    return (now.hour * HOUR + now.minute + ahead) % DAY


def _on_the_clock(tokens: Tokens, period: str | None) -> int | None:
    numbers = [token for token in tokens if isinstance(token, int)]
    if not numbers:
        return 12 * HOUR if "noon" in tokens else 0 if "midnight" in tokens else None
    if "quarter" in tokens or "half" in tokens:
        numbers.insert(0, 15 if "quarter" in tokens else 30)
    # The "to" of "close to six thirty" comes before the numbers.
    said = {*dropwhile(_is_before_the_clock, tokens)}
    if len(numbers) > 1 and {"past", "to", "till", "quarter", "half", "minutes"} & said:
        hour, minute = numbers[1], -numbers[0] if {"to", "till"} & said else numbers[0]
    elif numbers[0] >= 100:
        hour, minute = divmod(numbers[0], 100)
    else:
        hour, minute = numbers[0], numbers[-1] if len(numbers) > 1 else 0
    if hour > 24 or abs(minute) > 59:
        raise UnusableError("impossible")
    # "Oh six hundred" is on the 24-hour clock.
    if 1 <= hour <= 12 and not ("oh" in tokens and "oh" not in said):
        hour = hour % 12 + 12 * _is_after_noon(hour, tokens, period)
    return (hour * HOUR + minute) % DAY


def _is_after_noon(hour: int, tokens: Tokens, period: str | None) -> bool:
    if "m" in tokens or "am" in tokens:
        return "p" in tokens
    if "midnight" in tokens:
        return False
    if period in ("night", "tonight"):
        return 5 <= hour < 12
    return period != "morning" if period else hour == 12 or hour < FIRST_MORNING_HOUR
