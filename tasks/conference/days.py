"""Which days of the conference a caller means."""

from datetime import date, timedelta

from hubbub.toolkit import number_to_words, words_to_days, words_to_numbers

from .times import MONTHS, WEEKDAYS

_NEAR = {-1: "yesterday", 0: "today", 1: "tomorrow"}
_PARTS_OF_A_DAY = {
    "this morning": ("00:00", "11:59"),
    "this afternoon": ("12:00", "16:59"),
    "this evening": ("17:00", "23:59"),
    "tonight": ("17:00", "23:59"),
    "last night": ("17:00", "23:59"),
}


def days_meant(said: str, today: date, days: list[date]) -> tuple[date, date] | None:
    """Find the first and last day. They may lie outside the conference, but "Tuesday" is its Tuesday if it has one."""
    match [token for token in words_to_numbers(said.split()) if token not in ("on", "the")]:
        case ["last", "day"]:
            return days[-1], days[-1]
        case ["day", int(number)] | [int(number), "th", "day"]:
            day = days[0] + timedelta(days=min(number, 99) - 1)
            return day, day
    return words_to_days(said.split(), today, within=(days[0], days[-1]))


def hours_meant(said: str) -> tuple[str, str]:
    return _PARTS_OF_A_DAY.get(said, ("00:00", "23:59"))


def say_days(said: str, first: date, last: date, today: date) -> str:
    if said in _PARTS_OF_A_DAY:
        return said
    if first != last:
        return f"from {_in_words(first)} to {_in_words(last)}"
    return _NEAR.get((first - today).days) or f"on {_in_words(first)}"


def _in_words(day: date) -> str:
    weekday, month = WEEKDAYS[day.weekday()], MONTHS[day.month - 1]
    return f"{weekday.title()}, {month.title()} {number_to_words(day.day, 'ordinal')}"
