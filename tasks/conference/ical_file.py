"""Splits an iCalendar file into its components, and reads their times."""

# mypy: disable-error-code="no-untyped-call"

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Timezone, vDDDTypes, vDuration
from icalendar.parser import Contentline
from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

from .draft import DAY, MAX_EVENTS, Draft
from .times import zone_named

_WANTED = re.compile(
    r"(UID|SUMMARY|DESCRIPTION|LOCATION|CATEGORIES|STATUS|CLASS|DTSTART|DTEND|DURATION|RRULE|EXRULE|RDATE|EXDATE"
    r"|RECURRENCE-ID|ATTENDEE|ORGANIZER|TZID|PRODID|NAME|X-WR-CALNAME|X-WR-CALDESC|X-WR-TIMEZONE)\s*[;:]",
    re.IGNORECASE,
)


class _Property(NamedTuple):
    value: str
    parameters: Any


@dataclass
class Component:
    name: str
    line: int
    properties: dict[str, list[_Property]] = field(default_factory=lambda: defaultdict(list))
    source: str = ""

    def text(self, name: str) -> str:
        return self.properties[name][0].value.strip() if self.properties[name] else ""


def components_of(draft: Draft, text: str) -> list[Component]:
    """Split a calendar into its components. icalendar would keep no line numbers, and drop what it cannot read."""
    components: list[Component] = []
    within: list[tuple[Component, int]] = []
    number = 1
    for found in re.finditer(r".*(?:\n\n?[ \t].*)*\n?", text):
        line = re.sub(r"\n\n?[ \t]", "", found[0]).strip()
        if line[:6].upper() == "BEGIN:":
            components.append(Component(line[6:].upper(), number))
            within.append((components[-1], found.start()))
            if len(components) > 3 * MAX_EVENTS:
                raise draft.error(f"more events than the limit of {MAX_EVENTS:,}")
        elif line[:4].upper() == "END:":
            if not within or within[-1][0].name != line[4:].upper():
                raise draft.error(f"{line[:40]} does not match the BEGIN before it", number)
            component, start = within.pop()
            component.source = text[start : found.end()] if component.name == "VTIMEZONE" else ""
        elif within and _WANTED.match(line):
            with draft.reading(number):
                name, parameters, value = Contentline(line).parts()
                within[-1][0].properties[name.upper()].append(_Property(value, parameters))
        number += found[0].count("\n")
    if within:
        raise draft.error(f"this {within[-1][0].name} has no END; the file is cut short", within[-1][0].line)
    return components


class Clock:
    """Reads times, in the zones that the file names or defines."""

    def __init__(self, defined: dict[str, str]) -> None:
        self.defined = defined
        self._zones: dict[str, tzinfo] = {}

    def zone(self, name: str) -> tzinfo:
        if name not in self._zones:
            try:
                self._zones[name] = known_zone(name)
            except ValueError:
                if name not in self.defined:
                    raise
                self._zones[name] = _defined_zone(name, self.defined[name])
        return self._zones[name]

    def moment(self, event: Component, name: str) -> datetime:
        """Read a property that has one time. A date is its midnight."""
        if not event.text(name):
            raise ValueError(f"the event has no {name}")
        moment, _ = next(self.periods(event, name))
        return moment if isinstance(moment, datetime) else datetime.combine(moment, time())

    def periods(self, event: Component, name: str) -> Iterator[tuple[date, datetime | timedelta | None]]:
        """Read each date or time that a property lists, with its end or length if it has one."""
        for each in event.properties[name]:
            zone = each.parameters.get("TZID")
            for text in each.value.split(","):
                first, _, last = text.strip().partition("/")
                start = self._date_or_time(first, zone)
                if not last:
                    yield start, None
                elif isinstance(start, datetime) and "P" in last.upper():
                    yield start, end_after(start, last)
                elif isinstance(start, datetime) and isinstance(end := self._date_or_time(last, zone), datetime):
                    yield start, end
                else:
                    raise ValueError(f"{text} is not a period such as 20300513T090000/PT1H")

    def _date_or_time(self, text: str, zone: str | None) -> date:
        try:
            value = vDDDTypes.from_ical(re.sub("[-:]", "", text))
        except ValueError:
            value = None
        if isinstance(value, datetime):
            if value.tzinfo:
                return value.astimezone(UTC)
            return value.replace(tzinfo=self.zone(str(zone))) if zone else value
        if isinstance(value, date):
            return value
        raise ValueError(f"{text} is not a time such as 20300513T090000")


def end_after(start: datetime, duration: str) -> datetime | timedelta:
    """Whole days are the calendar's, even when the clocks change. Any other duration is elapsed time."""
    length: timedelta = vDuration.from_ical(duration.upper())
    return length if length % DAY else start + length


def known_zone(name: str) -> ZoneInfo:
    # Some programs put a prefix of their own, as in /mozilla.org/20050126_1/Europe/Paris.
    for parts in (3, 2):
        with suppress(ValueError):
            return zone_named("/".join(name.split("/")[-parts:]))
    return zone_named(WINDOWS_TO_OLSON.get(name, name))


def _defined_zone(name: str, source: str) -> tzinfo:
    if re.search(r"FREQ=(?!YEARLY)|BY(HOUR|MINUTE|SECOND)", re.sub(r"\n[ \t]", "", source), re.IGNORECASE):
        raise ValueError(f"the time zone {name} changes more often than yearly")
    try:
        zone: tzinfo = Timezone.from_ical(source).to_tz(lookup_tzid=False)  # type: ignore[attr-defined]
    except (ValueError, LookupError, AssertionError, AttributeError, TypeError):
        raise ValueError(f"the definition of the time zone {name} cannot be read") from None
    return zone
