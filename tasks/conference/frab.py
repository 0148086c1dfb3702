"""The fields of an event in the schedules of pentabarf, frab, pretalx and wafer, which XML and JSON share."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta, timezone

from hubbub.toolkit import parse_duration

from .draft import DAWN, DAY, Draft, Entry
from .times import read_clock, read_moment

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::\d\d)?")
# Pretalx's 1:02:00 is a day and two hours, and pentabarf's 01:02:00 ends in seconds.
_DAYS = re.compile(r"([1-9]):([01]\d|2[0-3]):([0-5]\d)")


def add_event(
    draft: Draft, field: Callable[[str], str], speakers: Sequence[str], room: str, day: str, day_change: timedelta
) -> None:
    """Add an event that is listed under a room and a day. A start before `day_change` is after that day's midnight."""
    start = _start(draft, field("date"), field("start"), day, day_change)
    end: datetime | timedelta | None = None
    if field("duration"):
        end = _duration(field("duration"))
    elif _CLOCK.fullmatch(field("end")):
        end = (read_clock(field("end")) - read_clock(field("start") or f"{start:%H:%M}")) % DAY
    elif field("end"):
        end = read_moment(field("end"))
    abstract = field("abstract") or field("description") or field("subtitle")
    key, room = field("guid") or field("id"), field("room") or room
    draft.add(Entry(field("title"), start, end, key, room, speakers, field("track"), field("type"), abstract))


def _duration(text: str) -> timedelta:
    if found := _DAYS.fullmatch(text):
        return timedelta(days=int(found[1]), hours=int(found[2]), minutes=int(found[3]))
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
