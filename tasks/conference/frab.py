"""The fields of an event in the schedules of pentabarf, frab, pretalx and wafer, which XML and JSON share."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta, timezone

from hubbub.toolkit import parse_duration

from .draft import DAWN, DAY, Draft, Entry
from .times import read_clock, read_moment

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::\d\d)?")
# Pretalx's 1:02:30 begins with days, and pentabarf's 01:02:30 ends in seconds, as 1:45:00 must.
_THREE_PARTS = re.compile(r"\d+:[0-5]\d:[0-5]\d")
_MAY_HAVE_DAYS = re.compile(r"[1-9]\d*:([01]\d|2[0-3]):[0-5]\d")


class Schedule:
    """Adds a schedule's events to a draft. Call `settle_durations` after the last."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._has_seconds = False
        self._in_days: list[tuple[Entry, str]] = []

    def add(
        self, field: Callable[[str], str], speakers: Sequence[str], room: str, day: str, day_change: timedelta
    ) -> None:
        """Add an event that is listed under a room and a day. A start before `day_change` is in the night after."""
        start = _start(self._draft, field("date"), field("start"), day, day_change)
        duration = field("duration")
        end: datetime | timedelta | None = None
        if duration:
            end = _with_days(duration) if _MAY_HAVE_DAYS.fullmatch(duration) else _in_hours(duration)
        elif _CLOCK.fullmatch(field("end")):
            end = (read_clock(field("end")) - read_clock(field("start") or f"{start:%H:%M}")) % DAY
        elif field("end"):
            end = read_moment(field("end"))
        abstract = field("abstract") or field("description") or field("subtitle")
        key, room = field("guid") or field("id"), field("room") or room
        entry = Entry(field("title"), start, end, key, room, speakers, field("track"), field("type"), abstract)
        self._draft.add(entry)
        if _MAY_HAVE_DAYS.fullmatch(duration):
            self._in_days.append((entry, duration))
        elif _THREE_PARTS.fullmatch(duration):
            self._has_seconds = True

    def settle_durations(self) -> None:
        """Read durations such as 1:00:00 the same way throughout: with seconds, if any other clearly has them."""
        if self._has_seconds:
            for entry, duration in self._in_days:
                entry.end = _in_hours(duration)
        elif self._in_days:
            example = self._in_days[0][1]
            self._draft.assumed[f"Durations such as {example}, read as days, hours and minutes"] = len(self._in_days)


def _with_days(text: str) -> timedelta:
    days, hours, minutes = map(int, text.split(":"))
    if days > 366:
        raise ValueError(f"the duration {text} is {days:,} days, which is over a year")
    return timedelta(days=days, hours=hours, minutes=minutes)


def _in_hours(text: str) -> timedelta:
    if found := _CLOCK.fullmatch(text):
        return timedelta(hours=int(found[1]), minutes=int(found[2]))
    return parse_duration(text)


def _start(draft: Draft, date: str, start: str, day: str, day_change: timedelta) -> datetime:
    if ":" in date:
        exact = read_moment(date)
        if draft.zone or exact.utcoffset() != timedelta() or not _CLOCK.fullmatch(start):
            return exact
        # Wafer gives the date in UTC and the start in local time, which together show the offset.
        offset = (read_clock(start) - read_clock(f"{exact:%H:%M}") + DAY * 10 / 24) % DAY - DAY * 10 / 24
        return exact.astimezone(timezone(offset))
    if re.match(r"\d{4}-", start):
        return read_moment(start)
    if not start or not (date or day):
        raise ValueError(f"the event has no {'date' if start else 'start'}")
    since_midnight = read_clock(start)
    if not date and since_midnight < min(day_change, DAWN):
        since_midnight += DAY
    return datetime.combine(read_moment(date or day), time()) + since_midnight
