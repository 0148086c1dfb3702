"""The fields of an event in the schedules of pentabarf, frab, pretalx and wafer, which XML and JSON share."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta, timezone

from servers.tables import cells

from .draft import DAWN, DAY, Draft, Entry

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::\d\d)?")
# Pretalx's 1:02:00 is a day and two hours, and pentabarf's 01:02:00 ends in seconds.
_DAYS = re.compile(r"([1-9]):([01]\d|2[0-3]):([0-5]\d)")


def add_event(
    draft: Draft, field: Callable[[str], str], speakers: Sequence[str], room: str, day: str, day_change: timedelta
) -> None:
    """`room` and `day` are those that it is listed under. Starts before `day_change` are after that day's midnight."""
    start = _start(draft, field("date"), field("start"), day, day_change)
    end: datetime | timedelta | None = None
    if field("duration"):
        end = _duration(field("duration"))
    elif _CLOCK.fullmatch(field("end")):
        end = (clock(field("end")) - clock(field("start") or f"{start:%H:%M}")) % DAY
    elif field("end"):
        end = moment(field("end"))
    abstract = field("abstract") or field("description") or field("subtitle")
    key, room = field("guid") or field("id"), field("room") or room
    draft.add(Entry(field("title"), start, end, key, room, speakers, field("track"), field("type"), abstract))


def moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        day, hour = cells.split_moment(text)
    if not day:
        return datetime.combine(cells.read_date(text, None), time())
    return datetime.combine(cells.read_date(day, None), time()) + clock(hour)


def clock(text: str) -> timedelta:
    """Since midnight. Some schedules count on, to 25:30."""
    if found := re.fullmatch(r"([0-3]?\d):([0-5]\d)(?::\d\d)?", text):
        return timedelta(hours=int(found[1]), minutes=int(found[2]))
    return timedelta(minutes=cells.read_time(text))


def _duration(text: str) -> timedelta:
    if found := _DAYS.fullmatch(text):
        return timedelta(days=int(found[1]), hours=int(found[2]), minutes=int(found[3]))
    if found := _CLOCK.fullmatch(text):
        return timedelta(hours=int(found[1]), minutes=int(found[2]))
    return timedelta(minutes=cells.read_minutes(text))


def _start(draft: Draft, date: str, start: str, day: str, day_change: timedelta) -> datetime:
    if ":" in date:
        exact = moment(date)
        if draft.zone or exact.utcoffset() != timedelta() or not _CLOCK.fullmatch(start):
            return exact
        # Wafer gives the date in UTC and the start in local time, which together show the offset.
        offset = (clock(start) - clock(f"{exact:%H:%M}") + DAY * 10 / 24) % DAY - DAY * 10 / 24
        return exact.astimezone(timezone(offset))
    if re.match(r"\d{4}-", start):
        return moment(start)
    if not start or not (date or day):
        raise ValueError(f"the event has no {'date' if start else 'start'}")
    since_midnight = clock(start)
    late = not date and since_midnight < min(day_change, DAWN)
    return datetime.combine(moment(date or day), time()) + since_midnight + DAY * late
