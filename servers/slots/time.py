"""`Type: time`."""

import re
from datetime import timedelta
from typing import Any

from servers.english import numbers, saying, times
from servers.english.whole_phrases import UnusableError
from servers.messages.acts import Value
from servers.messages.queries import Resolution
from servers.slots.base import Range, SlotType, SpokenValue

_CLOCK = re.compile(r"\d\d:\d\d")
# A simulated caller asks for no time before this hour, and only for round ones.
_FIRST_HOUR = 5
_ROUND_MINUTES = 15


class Time(SlotType):
    """A time of day or a stretch of one, with the columns `earliest` and `latest`. A Range: is of hours."""

    grammar = "#include times.gra"
    examples = times.EXAMPLES
    keypad_hint = times.KEYPAD_HINT
    key_count = 4
    is_moment = True
    most_bare_numbers = 2
    has_spans = True
    stand_in = "noon"
    range_problem = "hours"
    standard_kind = "time slot"
    wordings_drawn = 600
    unlikely_value = "03:33"

    def resolution(self, said: SpokenValue) -> Resolution:
        try:
            time = times.resolve_time(said.words, said.now)
        except UnusableError as error:
            return Resolution(problem=error.args[0])
        row = {"earliest": time.earliest, "latest": time.latest}
        return Resolution(value=time.value, row=(row | {"day": time.day}) if time.day else row)

    def say(self, value: Any) -> str:
        return saying.time(value)

    def from_keys(self, keys: str) -> str | None:
        """Read HHMM on the 24-hour clock, or an hour. A lone 0 is left to mean help."""
        hour, minute = (int(keys), 0) if len(keys) <= 2 else divmod(int(keys), 100)
        if keys == "0" or len(keys) > 4 or hour >= 24 or minute >= 60:
            return None
        return numbers.clock(hour, minute).lower()

    def is_within(self, found: Resolution, limits: Range) -> bool:
        """A plain time has to lie in the hours, and a stretch of time only to touch them."""
        if _CLOCK.fullmatch(found["value"]):
            return _touches(found["value"], found["value"], limits)
        return _touches(found["row"]["earliest"], found["row"]["latest"], limits)

    def missing_words(self, words: str, found: Resolution, limits: Range | None, replaced: Value | None) -> str:
        """A bare "eight" is in the half of the day that is open, or that the time being replaced was in."""
        clocks = _CLOCK.findall(found["value"])
        if not clocks or times.names_half_of_day(words):
            return ""
        clock = clocks[-1]
        is_morning = clock < "12:00"
        if not limits:
            was_late = replaced and replaced.get("row", {}).get("earliest", "") >= "15:00"
            return times.PM if is_morning and was_late else ""
        other = f"{(int(clock[:2]) + 12) % 24:02}{clock[2:]}"
        if _touches(clock, clock, limits) or not _touches(other, other, limits):
            return ""
        return times.PM if is_morning else times.AM

    def both(self, first: str, second: str) -> str:
        return times.both(first, second)

    def opposite(self, words: str) -> str:
        return times.opposite(words)

    def has_passed(self, filled: Value, day: str, now: str) -> bool:
        time = filled["value"]
        last = time if _CLOCK.fullmatch(time) else filled.get("row", {}).get("latest", "23:59")
        return f"{day}T{last}" < now

    def plain_words(self, value: Any) -> str:
        return times.without_preposition(self.say(value))

    def is_natural(self, said: SpokenValue, found: Resolution) -> bool:
        clocks = _CLOCK.findall(found["value"])
        is_round = all(int(clock[:2]) >= _FIRST_HOUR and int(clock[3:]) % _ROUND_MINUTES == 0 for clock in clocks)
        # The grammar allows "in an hour" for next week.
        return is_round and self.resolution(said._replace(now=said.now + timedelta(hours=1))) == found

    def is_likely(self, value: Any, limits: Range) -> bool:
        """Where the hours are 13 to 23, nobody who says "after eleven" means the morning."""
        return all(_touches(clock, clock, limits) for clock in _CLOCK.findall(str(value)))


def _touches(first: str, last: str, hours: Range) -> bool:
    return first <= f"{hours[1]:02}:00" and last >= f"{hours[0]:02}:00"
