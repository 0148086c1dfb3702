"""`Type: date`."""

import random
import re
from datetime import date, datetime, timedelta
from typing import Any

from servers.english import dates, saying
from servers.english.date_phrases import ContradictionError
from servers.english.days import Days, Viewpoint
from servers.english.numbers import WEEKDAYS
from servers.english.whole_phrases import UnusableError
from servers.messages.queries import Resolution
from servers.slots.base import Range, SlotType, SpokenValue

_ONE_DAY = timedelta(days=1)
# A simulated caller wants a day this far from today, or from the date that it comes after.
_DAYS_AHEAD = 1, 30
_DAYS_AFTER = 2, 7

# "May tenth", said on May fourteenth, is nearly a year away, and the caller should hear that.
_YEAR_IS_OBVIOUS = timedelta(days=300)
_SOUGHT_WITHIN = timedelta(days=31)


class Date(SlotType):
    """A day, as 2019-03-05."""

    grammar = "#include dates.gra"
    examples = dates.EXAMPLES
    keypad_hint = dates.KEYPAD_HINT
    key_count = 4
    is_moment = True
    is_day = True
    stand_in = "monday"
    most_bare_numbers = 1
    standard_kind = "date"
    wordings_drawn = 4000
    plain_share = 0.35
    unlikely_value = "2001-01-01"

    def resolution(self, said: SpokenValue) -> Resolution:
        first, last = _day(said.within[0]), _day(said.within[1])
        # After "after June twentieth", "June tenth" is a change of mind, and not next year's.
        within = first, last or (first and first + _SOUGHT_WITHIN)
        view = Viewpoint(dates.today_for(said.words, said.now), _day(said.after), said.looks, within)
        try:
            days = dates.resolve_date(said.words, view)
        except UnusableError as error:
            return Resolution(problem=error.args[0])
        except ContradictionError as error:
            return _choices(sorted(error.args), view)
        if days.first != days.last:
            return Resolution(span=[day.isoformat() for day in days])
        if _is_counted(said.words, view, days.day):
            return Resolution(value=days.day.isoformat(), counted=True)
        return Resolution(value=days.day.isoformat())

    def say(self, value: Any) -> str:
        return saying.date(value)

    def from_keys(self, keys: str) -> str | None:
        """Read MMDD, or a day of the month."""
        month, day = divmod(int(keys), 100)
        if len(keys) > 4 or not 1 <= day <= 31:
            return None
        if len(keys) <= 2:
            return dates.day_of_month(day)
        return dates.month_and_day(month, day) if 1 <= month <= 12 else None

    def is_shift(self, words: str, replaced_count: str) -> bool:
        return dates.is_shift(words, replaced_count)

    def recurs(self, words: str) -> bool:
        return words.removesuffix("s") in WEEKDAYS

    def further_words(self, value: Any, now: str) -> str:
        is_far = abs(date.fromisoformat(value) - date.fromisoformat(now[:10])) > _YEAR_IS_OBVIOUS
        return saying.pairs(value[:4]) if is_far else ""

    def describing_words(self, value: Any) -> list[str]:
        return [dates.weekday_of(date.fromisoformat(value)), *self.plain_words(value).split()]

    def why_never(self, written: str, limits: Range | None) -> str:
        return "" if re.fullmatch(r"\d{4}-\d\d-\d\d", written) else "a date is written like 2019-03-01"

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        start = date.fromisoformat(after) if after else now.date()
        days = chance.randint(*(_DAYS_AFTER if after else _DAYS_AHEAD))
        return (start + timedelta(days=days)).isoformat()

    def plain_words(self, value: Any) -> str:
        day = date.fromisoformat(value[:10])
        return dates.month_and_day(day.month, day.day)

    def is_natural(self, said: SpokenValue, found: Resolution) -> bool:
        return not found.get("counted")


def _day(value: str | None) -> date | None:
    return date.fromisoformat(value) if value else None


def _choices(days: list[date], view: Viewpoint) -> Resolution:
    """Offer the two days of a contradiction. If one is out of reach, the other is still not sure."""
    if all(dates.allowed_part(Days.one(day), view) for day in days):
        return Resolution(choices=[day.isoformat() for day in days])
    if any(dates.allowed_part(Days.one(day), view) for day in days):
        return Resolution(problem="unclear")
    return Resolution(problem="past" if view.looks == "forward" else "future")


def _is_counted(words: list[str], view: Viewpoint, day: date) -> bool:
    """Tell whether the day would move with the date that it comes after, as that of "three nights" does."""
    try:
        return dates.resolve_date(words, view._replace(after=view.start + _ONE_DAY)).day == day + _ONE_DAY
    except (UnusableError, ContradictionError, OverflowError):
        return False
