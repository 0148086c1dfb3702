"""`Type: date`."""

import random
import re
from datetime import date, datetime, timedelta
from typing import Any

from servers.english import dates, saying
from servers.messages.queries import Resolution
from servers.slots.base import Range, SlotType, SpokenValue

_ONE_DAY = timedelta(days=1)
# A simulated caller wants a day this far from today, or from the date that it comes after.
_DAYS_AHEAD = 1, 30
_DAYS_AFTER = 2, 7


class Date(SlotType):
    """A day to come, as 2019-03-05."""

    grammar = "#include dates.gra"
    examples = dates.EXAMPLES
    keypad_hint = dates.KEYPAD_HINT
    key_count = 4
    is_moment = True
    is_day = True
    most_bare_numbers = 1
    standard_kind = "date"
    wordings_drawn = 4000
    plain_share = 0.35
    unlikely_value = "2001-01-01"

    def resolution(self, said: SpokenValue) -> Resolution:
        after = date.fromisoformat(said.after) if said.after else None
        try:
            day = dates.resolve_date(said.words, said.now.date(), after)
        except dates.UnusableError as error:
            return Resolution(problem=error.args[0])
        if _is_counted(said, after, day):
            return Resolution(value=day.isoformat(), counted=True)
        return Resolution(value=day.isoformat())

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
        # The grammar allows any weekday beside any date.
        weekday = dates.weekday_of(date.fromisoformat(found["value"]))
        return dates.weekdays_in(said.words) <= {weekday} and not found.get("counted")


def _is_counted(said: SpokenValue, after: date | None, day: date) -> bool:
    """Tell whether the day would move with the date that it comes after, as that of "three nights" does."""
    today = said.now.date()
    try:
        return dates.resolve_date(said.words, today, (after or today) + _ONE_DAY) == day + _ONE_DAY
    except (dates.UnusableError, OverflowError):
        return False
