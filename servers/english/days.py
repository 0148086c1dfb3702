"""The calendar's arithmetic: stretches of days, and which of many Fridays a caller means."""

import calendar
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from servers.english.whole_phrases import UnusableError
from servers.messages.queries import Direction

# February 29 can be eight years away.
_STEPS = range(-8, 9)
_MONTHS_IN = {"month": 1, "year": 12}


class Days(NamedTuple):
    """A stretch of days, or one day if both ends are the same."""

    first: date
    last: date

    @classmethod
    def one(cls, day: date) -> "Days":
        return cls(day, day)

    @property
    def day(self) -> date:
        """The only day. Words that need one are unclear with a stretch."""
        if self.first != self.last:
            raise UnusableError("unclear")
        return self.first

    def each(self) -> list[date]:
        return [self.first + timedelta(days) for days in range((self.last - self.first).days + 1)]

    def overlap(self, first: date | None, last: date | None) -> "Days | None":
        shared = Days(max(self.first, first or date.min), min(self.last, last or date.max))
        return shared if shared.first <= shared.last else None


class Viewpoint(NamedTuple):
    """What a date is read against. `after` is another slot's date, and `year` one that the caller stated."""

    today: date
    after: date | None = None
    looks: Direction = "forward"
    within: tuple[date | None, date | None] = (None, None)
    year: int | None = None

    @property
    def start(self) -> date:
        """The day that counts begin on."""
        return self.after or self.today

    def seek(self, occurrence: Callable[[date, int], Days], skips_start: bool = False) -> Days:
        """Choose among days that recur. `occurrence` gives the one that is some weeks, months or years from a day."""
        start = self.start
        looks = "forward" if self.after else self.looks
        found: set[Days] = set()
        for origin in {start, *filter(None, self.within)}:
            for step in _STEPS:
                with suppress(ValueError):
                    found.add(occurrence(origin, step))

        def unlikeliness(days: Days) -> tuple[bool, bool, bool, int]:
            ahead, behind = (days.first - start).days, (start - days.last).days
            is_wrong_way = (looks == "forward" and behind > 0) or (looks == "back" and ahead > 0)
            is_skipped = skips_start and looks != "both" and days.first == start
            return is_wrong_way, not days.overlap(*self.within), is_skipped, max(ahead, behind)

        if not found:
            raise UnusableError("impossible")
        return min(sorted(found, reverse=True), key=unlikeliness)

    def seek_yearly(self, in_year: Callable[[int], Days]) -> Days:
        """Choose the year from today, so that a return before its departure is refused and not put off for a year."""
        if self.year:
            return in_year(self.year)
        return self._replace(after=None).seek(lambda origin, step: in_year(origin.year + step))


def moved(day: date, count: int, unit: str) -> date:
    """Go some days, weeks, months or years on. A month after January 31 is the last day of February."""
    if unit not in _MONTHS_IN:
        return day + timedelta(count * (1 if unit == "day" else 7))
    year, month = divmod(12 * day.year + day.month - 1 + count * _MONTHS_IN[unit], 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def around(day: date, unit: str, ahead: int = 0) -> Days:
    """Give the week, month or year of a day, or one that is some way ahead. A week ends with its weekend."""
    day = moved(day, ahead, unit)
    if unit == "day":
        return Days.one(day)
    if unit == "month":
        return Days(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]))
    if unit == "year":
        return Days(date(day.year, 1, 1), date(day.year, 12, 31))
    first = calendar.SATURDAY if unit == "weekend" else calendar.MONDAY
    return Days(in_week(day, first), in_week(day, calendar.SUNDAY))


def in_week(day: date, weekday: int, ahead: int = 0) -> date:
    """Find a weekday in the week of a day, or in one that is some weeks ahead."""
    return day + timedelta(7 * ahead + weekday - day.weekday())


def beyond(day: date, weekday: int, direction: int) -> date:
    """Find the first such weekday after a day, or before it if `direction` is -1."""
    return day + timedelta(direction * (direction * (weekday - day.weekday()) % 7 or 7))
