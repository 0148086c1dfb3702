"""The rules that read a time with its relation: bounds, ranges, parts of the day, and counts from now."""

import re
from contextlib import suppress
from typing import NamedTuple

from servers.english.clock_times import CLOCK, DAY, FIRST_MORNING_HOUR, HALF, HOUR, NOON, PERIODS, agreed
from servers.english.whole_phrases import Rules, UnusableError

# "Early" and "late" keep this many hours at one end of a period.
HOURS_AT_AN_END = 3

_PERIOD = f"(?:(early|mid|late) )?({'|'.join(PERIODS)})"
_BOUND = "(?:not )?(?:after|before|by|until)"
_WHILE = r"(?:(?P<hours>\d{1,3}) hour(?: and)? ?)?(?:(?P<minutes>\d{1,3}) minute)?"
_SETTLED = re.compile(f"{HALF}|noon|midnight|now|hour|^oh")


class Stretch(NamedTuple):
    """Minutes after midnight. Both ends are the same for a plain time, and a bound has only one.

    A time that counts from now may lie outside today.
    """

    first: int | None
    last: int | None
    name: str = ""


class Setting(NamedTuple):
    """What a time is read against: the clock, and a half or part of the day that was said elsewhere."""

    now: int | None
    half: str = ""


TIMES = Rules[Stretch]()


@TIMES.add(f"(?:at )?{_PERIOD}")
def _period(setting: Setting, end: str | None, period: str) -> Stretch:
    first, last = PERIODS[period]
    if end == "early":
        last = first + HOURS_AT_AN_END
    elif end == "late":
        first = last - HOURS_AT_AN_END
    elif end == "mid":
        first, last = (9, 11) if period == "morning" else (first + 2, first + 4)
    return Stretch(first * HOUR, last * HOUR, f"{end} {period}" if end else period)


@TIMES.add(f"(?:at )?(?P<half>{HALF}) (?P<rest>.+)", f"(?P<rest>.+? (?:onward|latest|{HALF})) (?P<half>{HALF})")
def _with_a_half(setting: Setting, half: str, rest: str) -> Stretch:
    return TIMES.read(rest, setting._replace(half=agreed(setting.half, half)))


@TIMES.add("now", f"in (?=.){_WHILE}(?: time)?", f"(?:in )?(?=\\d){_WHILE} ?(?P<side>from now|ago)")
def _from_now(setting: Setting, hours: str | None = None, minutes: str | None = None, side: str = "") -> Stretch:
    if setting.now is None:
        raise UnusableError("unclear")
    ahead = int(hours or 0) * HOUR + int(minutes or 0)
    return _at(setting.now + (-ahead if side == "ago" else ahead))


@TIMES.add(f"({_BOUND} .+?) (?:and |but )?((?<!not ){_BOUND} .+)")
def _two_bounds(setting: Setting, one: str, other: str) -> Stretch:
    """Read "after one and before six", in either order."""
    if TIMES.read(one, setting).first is None:
        one, other = other, one
    if TIMES.read(one, setting).last is not None or TIMES.read(other, setting).first is not None:
        raise UnusableError("unclear")
    start, end = (re.sub(f"^{_BOUND} ", "", bound) for bound in (one, other))
    return _range(setting, start, end)


@TIMES.add("not (.+)")
def _ruled_out(setting: Setting, rest: str) -> Stretch:
    first, last, name = TIMES.read(rest, setting)
    if first is None or last is None:
        return Stretch(last, first)
    if name and first == PERIODS["morning"][0] * HOUR:
        return Stretch(last, None)
    if name and last >= PERIODS["evening"][1] * HOUR:
        return Stretch(None, first)
    raise UnusableError("unclear")


@TIMES.add(
    "(?:(?:from|after) )?(?P<rest>.+) (?P<side>onward)",
    "(?:(?:by|before) )?(?P<rest>.+) (?P<side>latest)",
    "from (?P<rest>.+) (?P<side>on)",
    "(?P<side>after|before|by|until) (?P<rest>.+)",
)
def _bound(setting: Setting, side: str, rest: str) -> Stretch:
    first, last, name = TIMES.read(f"at {rest}" if rest[0].isdigit() else rest, setting)
    if first is None or last is None or (first != last and not name):
        raise UnusableError("unclear")
    if side in ("after", "onward", "on"):
        # "After dinner" and "after the evening" still leave some of the day.
        return Stretch(last if side == "after" and last <= PERIODS["evening"][0] * HOUR else first, None)
    return Stretch(None, last if side in ("by", "latest") else first)


@TIMES.add(rf"(at )?(5|10|20|25) (to|until) (\d\d?|noon|midnight)( {HALF})?")
def _minutes_to(setting: Setting, at: str | None, minutes: str, joint: str, hour: str, half: str | None) -> Stretch:
    """Read "ten to five" as a time, but "ten till five" and "ten to two P M" as ranges if they can be."""
    end = hour + (half or "")
    if not at and minutes in ("5", "10") and (joint == "until" or end.endswith(("am", "pm")) or hour == "noon"):
        with suppress(UnusableError):
            stretch = _range(setting, minutes, end)
            if (stretch.first or 0) >= FIRST_MORNING_HOUR * HOUR or end.endswith("am"):
                return stretch
    return _at(CLOCK.read(f"{minutes} short {end}", setting.half))


@TIMES.add("(?:at )?between (.+?) (?:and|to) (.+)", "(?:from |at )?(.+?) (?:to|until) (.+)")
def _range(setting: Setting, start: str, end: str) -> Stretch:
    """An hour with no A M or P M is the nearest such hour to the other end."""
    is_start_settled = bool(_SETTLED.search(start))
    is_end_settled = bool(_SETTLED.search(end) or (setting.half and not is_start_settled))
    first = TIMES.read(start, setting._replace(half="")).first
    last = TIMES.read(end, setting).last
    if first is None or last is None:
        raise UnusableError("unclear")
    last = last or DAY
    if not is_end_settled and not re.match(r"1[3-9]|2\d", end):
        last = first + (last - first) % NOON
    elif not is_start_settled and not re.match(r"1[3-9]|2\d", start):
        first = last - ((last - first) % NOON or NOON)
    if not 0 <= first < last <= DAY:
        raise UnusableError("unclear")
    return Stretch(first, last)


@TIMES.add("(.+)")
def _on_the_clock(setting: Setting, text: str) -> Stretch:
    return _at(CLOCK.read(text, setting.half))


def _at(minutes: int) -> Stretch:
    return Stretch(minutes, minutes)
