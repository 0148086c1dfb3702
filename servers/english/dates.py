"""Spoken dates. What a caller leaves out is filled in so that the date is the next one to come."""

import calendar
from datetime import date, timedelta
from itertools import pairwise

from servers.english.numbers import MONTHS, WEEKDAYS, ordinal, read_numbers

Tokens = list[str | int]

EXAMPLES = ("tomorrow", "next Friday")
KEYPAD_HINT = "On the keypad, press two digits for the month and two for the day."

_COUNTABLE = ("day", "week", "night", "fortnight", "today", "tomorrow")
_DAYS_IN = {"day": 1, "night": 1, "week": 7, "fortnight": 14}
_COUNTS: dict[str | int, int] = {"a": 1, "single": 1, "couple": 2}
_SPELLINGS = {name[:length]: name for name in WEEKDAYS for length in (3, 4, 5)} | {
    "weds": "wednesday",
    "tonite": "tonight",
    **dict.fromkeys(("tmrw", "tomorow", "tommorow", "tommorrow"), "tomorrow"),
}


class UnusableError(Exception):
    """Words that give no date or time. Its one argument is the problem: "impossible", "past" or "unclear"."""


def resolve_date(words: list[str], today: date, after: date | None = None) -> date:
    """Find the day that words mean. "Friday" and "two days later" count from `after`, or else from today."""
    tokens = [_plain(token) for token in read_numbers(words)]
    try:
        day = _counted(tokens, today, after) or _on_the_calendar(tokens, today, after) or _named(tokens, today, after)
    except (ValueError, OverflowError):
        raise UnusableError("impossible") from None
    if day is None:
        raise UnusableError("unclear")
    if day < today:
        raise UnusableError("past")
    return day


def is_shift(words: str, replaced_count: str) -> bool:
    """Tell whether words move the date that they replace, as "a day earlier" does.

    "Three days later" in place of "two days later" only corrects the count, and keeps its start.
    """
    return words.endswith(("earlier", "sooner")) or (words.endswith("later") and not replaced_count.endswith("later"))


def day_of_month(day: int) -> str:
    return f"the {ordinal(day)}"


def month_and_day(month: int, day: int) -> str:
    return f"{MONTHS[month - 1]} {ordinal(day)}"


def weekday_of(day: date) -> str:
    return WEEKDAYS[day.weekday()]


def weekdays_in(words: list[str]) -> set[str]:
    return set(words).intersection(WEEKDAYS)


def _plain(token: str | int) -> str | int:
    if isinstance(token, int):
        return token
    bare = token.removesuffix("s").removesuffix("'")
    return bare if bare in (*WEEKDAYS, *_COUNTABLE) else _SPELLINGS.get(token, token)


def _has(tokens: Tokens, *phrase: str) -> bool:
    return any(tuple(tokens[at : at + len(phrase)]) == phrase for at in range(len(tokens)))


def _counted(tokens: Tokens, today: date, after: date | None) -> date | None:
    """Read a count of days, as in "in three days", "a week later" or "two weeks from Friday"."""
    if "overnight" in tokens:
        return (after or today) + timedelta(days=1)
    tokens = [token for token in tokens if token not in ("of", "more")]
    for at, (said, unit) in enumerate(pairwise(tokens)):
        count = said if isinstance(said, int) else _COUNTS.get(said)
        if isinstance(unit, str) and unit in _DAYS_IN and count and not _names_a_month(tokens):
            span = timedelta(days=count * _DAYS_IN[unit])
            rest = tokens[at + 2 :]
            if "earlier" in rest or "sooner" in rest:
                if after is None:
                    raise UnusableError("unclear")
                return after - span
            # "Back in three days", of a trip that begins next month, can't count from today.
            from_today = "now" in rest or ("in" in tokens and not (after and today + span <= after))
            return (_named(rest, today, None) or (today if from_today else after or today)) + span
    return None


def _names_a_month(tokens: Tokens) -> bool:
    return any(token in (*MONTHS, "month") for token in tokens)


def _on_the_calendar(tokens: Tokens, today: date, after: date | None) -> date | None:
    numbers = [token for token in tokens if isinstance(token, int)]
    if _has(tokens, "last", "day") and _names_a_month(tokens):
        middle = _on_the_calendar([28, *(token for token in tokens if token != "last")], today.replace(day=1), None)
        return middle and middle.replace(day=calendar.monthrange(middle.year, middle.month)[1])
    if not numbers:
        return None
    day, year = numbers[0], _year(numbers[1:])
    if months := [MONTHS.index(token) + 1 for token in tokens if isinstance(token, str) and token in MONTHS]:
        # "May I leave on June first" has two.
        month = months[-1]
        return date(year or today.year + ((month, day) < (today.month, today.day)), month, day)
    if "month" in tokens:
        return date(*_month_after(today, "next" in tokens), day)
    start = after or today
    for ahead in range(3):
        year, month = _month_after(start, ahead)
        if day <= calendar.monthrange(year, month)[1] and date(year, month, day) >= start:
            return date(year, month, day)
    raise UnusableError("impossible")


def _year(numbers: list[int]) -> int | None:
    if len(numbers) == 2 and numbers[0] in (19, 20):
        return 100 * numbers[0] + numbers[1]
    return numbers[0] if numbers and numbers[0] >= 1000 else None


def _month_after(start: date, ahead: int) -> tuple[int, int]:
    year, month = divmod(12 * start.year + start.month - 1 + ahead, 12)
    return year, month + 1


def _named(tokens: Tokens, today: date, after: date | None) -> date | None:
    weekdays = [WEEKDAYS.index(token) for token in tokens if isinstance(token, str) and token in WEEKDAYS]
    if weekdays or "weekend" in tokens or _has(tokens, "week", "end"):
        day = _weekday(weekdays[0] if weekdays else calendar.SATURDAY, tokens, today, after)
        return day + timedelta(days=7 * _has(tokens, "after", "next") + _has(tokens, "day", "after"))
    if "week" in tokens:
        return _week(tokens, today, after)
    if "tomorrow" in tokens:
        return today + timedelta(days=1 + _has(tokens, "after", "tomorrow"))
    if "yesterday" in tokens:
        return today - timedelta(days=1)
    if "day" in tokens and {"same", "next", "following", "after"} & {*tokens}:
        return (after or today) + timedelta(days="same" not in tokens)
    if {"today", "tonight"} & {*tokens} or any(_has(tokens, "this", p) for p in ("morning", "afternoon", "evening")):
        return today
    return None


def _week(tokens: Tokens, today: date, after: date | None) -> date | None:
    """Read a week as its Monday. "The following week" is a week after the other date."""
    if "following" in tokens or (after and _has(tokens, "the", "next")):
        return (after or today) + timedelta(weeks=1)
    if "next" not in tokens:
        return None
    monday = today + timedelta(days=7 - today.weekday() + 7 * _has(tokens, "after", "next"))
    # Someone who leaves next week and comes back next week has not said when.
    return None if after and after >= monday else monday


def _weekday(weekday: int, tokens: Tokens, today: date, after: date | None) -> date:
    if _has(tokens, "following", "week"):
        start = after or today
        return start + timedelta(days=7 - start.weekday() + weekday)
    if "next" in tokens or _has(tokens, "coming", "week"):
        day = today + timedelta(days=7 - today.weekday() + weekday)
        # On a Sunday, "next Monday" is not tomorrow.
        return day + timedelta(days=7 * ((day - today).days == 1 and "week" not in tokens))
    if ("this" in tokens and "coming" not in tokens) or "today" in tokens:
        return today + timedelta(days=(weekday - today.weekday()) % 7)
    start = after or today
    return start + timedelta(days=(weekday - start.weekday()) % 7 or 7)
