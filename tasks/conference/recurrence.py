"""The daily and weekly repeats of iCalendar, which are all that a conference has."""

import re
from datetime import UTC, datetime, timedelta

MAX_DAYS = 366

_WEEKDAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]
_DAY = "|".join(_WEEKDAYS)
_PART = re.compile(
    rf"FREQ=(DAILY|WEEKLY)|(INTERVAL|COUNT)=[1-9]\d*|UNTIL=\d{{8}}(T\d{{6}}Z?)?|WKST=({_DAY})|BYDAY=({_DAY})(,({_DAY}))*"
)


def repeats(first: datetime, rule: str) -> list[datetime]:
    """List every start, at the same time on the clock. Raise ValueError for any other kind of rule."""
    given = [part for part in rule.upper().split(";") if part]
    parts = dict(part.partition("=")[::2] for part in given)
    if "FREQ" not in parts or not all(map(_PART.fullmatch, given)):
        raise ValueError(f"only plain daily and weekly repeats are read, and this is {rule}; list the events singly")
    weekly, interval = parts["FREQ"] == "WEEKLY", int(parts.get("INTERVAL", 1))
    weekdays = parts.get("BYDAY", _WEEKDAYS[first.weekday()] if weekly else _DAY)
    into_week = (first.weekday() - _WEEKDAYS.index(parts.get("WKST", "MO"))) % 7
    until = _until(parts["UNTIL"], first) if "UNTIL" in parts else None
    starts = [first]
    for days in range(1, MAX_DAYS + 1):
        start = first + timedelta(days=days)
        if len(starts) == int(parts.get("COUNT", 0)) or (until and start > until):
            return starts
        period = (days + into_week) // 7 if weekly else days
        if period % interval == 0 and _WEEKDAYS[start.weekday()] in weekdays:
            starts.append(start)
    raise ValueError(f"the event repeats for more than the limit of {MAX_DAYS} days; give the repeat an end")


def _until(text: str, first: datetime) -> datetime:
    last = datetime.fromisoformat(text if "T" in text else f"{text}T235959")
    return last.replace(tzinfo=UTC if last.tzinfo and first.tzinfo else first.tzinfo)
