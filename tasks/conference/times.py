"""Times and time zones, as programmes of any format write them."""

import re
import unicodedata
from datetime import UTC, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from hubbub.toolkit import parse_date, parse_time

# Not those of `calendar`, which follow the locale.
MONTHS = "january february march april may june july august september october november december".split()
WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()

_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+−]) ?(\d\d?)(?::?00)?")
# Abbreviations that mean one place. Organisers write EST in July too, so each stands for the place's clock.
_COMMON = {
    "America/New_York": "et est edt eastern",
    "America/Chicago": "ct cdt central",
    "America/Denver": "mt mdt mountain",
    "America/Los_Angeles": "pt pst pdt pacific",
    "Europe/Berlin": "cet cest mez mesz",
    "Europe/Athens": "eet eest",
    "Europe/London": "bst",
    "Asia/Tokyo": "jst",
    "Asia/Seoul": "kst",
    "Australia/Sydney": "aedt",
    "Pacific/Auckland": "nzst nzdt",
    "UTC": "z utc gmt",
}


def tidy(cell: str) -> str:
    """Put a cell in lower case, without full-width digits or the apostrophe that marks it as text."""
    return " ".join(unicodedata.normalize("NFKC", cell).lower().split()).removeprefix("'")


def split_date_and_time(text: str) -> tuple[str, str]:
    """Split "14 May 2030 9:00" in two. Text that doesn't have both is returned as the time."""
    found = re.fullmatch(r"(.*\d)(?:t|,? +)(\d\d?:\d\d.*)", tidy(text))
    return (found[1], found[2]) if found else ("", text)


def read_moment(text: str) -> datetime:
    """Read a date, with its time if it has one."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        day, clock = split_date_and_time(text)
    midnight = datetime.combine(parse_date(day or text), time())
    return midnight + read_clock(clock) if day else midnight


def read_clock(text: str) -> timedelta:
    """Read a time as the time since midnight. Some schedules count on, to 25:30."""
    if found := re.fullmatch(r"([0-3]?\d):([0-5]\d)(?::\d\d)?", text):
        return timedelta(hours=int(found[1]), minutes=int(found[2]))
    return parse_time(text)


@cache
def _names() -> dict[str, str]:
    common = {short: name for name, shorts in _COMMON.items() for short in shorts.split()}
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}} | common


def zone_named(text: str) -> ZoneInfo:
    """Find a zone by its IANA name, a common abbreviation or an offset in whole hours, or raise ValueError."""
    key = " ".join(text.lower().split())
    if found := _OFFSET.fullmatch(key):
        name = fixed_zone(timedelta(hours=int(found[2]) * (1 if found[1] == "+" else -1)))
    else:
        name = _names().get(key.removesuffix(" time").replace(" ", "_"))
    if not name:
        raise ValueError(f"{text} is not a time zone such as Europe/Paris")
    return ZoneInfo(name)


def fixed_zone(offset: timedelta) -> str | None:
    hours, rest = divmod(offset, timedelta(hours=1))
    if rest or not -12 <= hours <= 14:
        return None
    return f"Etc/GMT{-hours:+}" if hours else "UTC"  # These names have the sign reversed.


def on_the_clock(moment: datetime, zone: ZoneInfo | None) -> datetime:
    """Give a moment as the zone's clocks show it. A time that they skip is read as if they had not yet changed."""
    if zone is None:
        return moment
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC).astimezone(zone)


def after(start: datetime, duration: timedelta) -> datetime:
    """Add elapsed time, which the clock doesn't show on the night that it changes."""
    return (start.astimezone(UTC) + duration).astimezone(start.tzinfo) if start.tzinfo else start + duration
