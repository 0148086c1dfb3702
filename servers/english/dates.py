"""Spoken dates. Every word has to be part of the reading, or the date is refused."""

from datetime import date, datetime, timedelta

from servers.english.clock_times import FIRST_WAKING_HOUR
from servers.english.date_anchors import REWRITES
from servers.english.date_phrases import DATES
from servers.english.days import Days, Viewpoint
from servers.english.numbers import MONTHS, WEEKDAYS, ordinal
from servers.english.whole_phrases import UnusableError, plain_text

EXAMPLES = ("tomorrow", "next Friday")
KEYPAD_HINT = "On the keypad, press two digits for the month and two for the day."

_ONWARD = ("later", "after", "after that")


def resolve_date(words: list[str], view: Viewpoint) -> Days:
    """Find the day or the stretch of days that words mean, less any part that lies the wrong way from today."""
    try:
        days = DATES.read(plain_text(words, REWRITES), view)
    except (ValueError, OverflowError):
        raise UnusableError("impossible") from None
    allowed = allowed_part(days, view)
    if not allowed:
        raise UnusableError("past" if view.looks == "forward" else "future")
    return allowed.overlap(view.after, None) or allowed


def today_for(words: list[str], now: datetime) -> date:
    """Give the day that words count from. At half past midnight, "tonight at one" is of the night that has begun."""
    is_same_night = now.hour < FIRST_WAKING_HOUR and words[-2:] == ["past", "midnight"]
    return now.date() - timedelta(is_same_night and words[0] in ("tonight", "tonite"))


def allowed_part(days: Days, view: Viewpoint) -> Days | None:
    return days.overlap(view.today if view.looks == "forward" else None, view.today if view.looks == "back" else None)


def is_shift(words: str, replaced_count: str) -> bool:
    """Tell whether words move the date that they replace, as "a day earlier" does.

    "Three days later" in place of "two days later" only corrects the count, and keeps its start.
    """
    if words.endswith(_ONWARD):
        return not replaced_count.endswith(_ONWARD)
    return words.endswith(("earlier", "sooner", "before", "before that"))


def day_of_month(day: int) -> str:
    return f"the {ordinal(day)}"


def month_and_day(month: int, day: int) -> str:
    return f"{MONTHS[month - 1]} {ordinal(day)}"


def weekday_of(day: date) -> str:
    return WEEKDAYS[day.weekday()]
