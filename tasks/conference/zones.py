"""Time zones, as programmes name them."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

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


@cache
def _names() -> dict[str, str]:
    common = {short: name for name, shorts in _COMMON.items() for short in shorts.split()}
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}} | common


def zone_named(text: str) -> ZoneInfo:
    """An IANA name in any case, a common abbreviation or an offset in whole hours. Raises ValueError."""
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
    """As the zone's clocks show it. A time that they skip is read as if they had not yet changed."""
    if zone is None:
        return moment
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC).astimezone(zone)


def after(start: datetime, duration: timedelta) -> datetime:
    """In elapsed time, which the clock doesn't show on the night that it changes."""
    return (start.astimezone(UTC) + duration).astimezone(start.tzinfo) if start.tzinfo else start + duration
