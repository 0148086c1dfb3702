"""Reads the events of an iCalendar file."""

# mypy: disable-error-code="no-untyped-call"

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timezone, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Timezone, vDDDTypes, vDuration
from icalendar.parser import Contentline
from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

from .draft import DAY, MAX_EVENTS, Draft, Entry
from .kinds import kind_of
from .prose import split_names
from .recurrence import repeats
from .times import zone_named

_WANTED = re.compile(
    r"(UID|SUMMARY|DESCRIPTION|LOCATION|CATEGORIES|STATUS|DTSTART|DTEND|DURATION|RRULE|RDATE|EXDATE|RECURRENCE-ID"
    r"|ATTENDEE|ORGANIZER|TZID|PRODID|NAME|X-WR-CALNAME|X-WR-CALDESC|X-WR-TIMEZONE)\s*[;:]",
    re.IGNORECASE,
)
_SPEAKER_LINE = re.compile(r"^(?:speaker|presenter|author)(?:s|\(s\))?: *(.*)$", re.IGNORECASE | re.MULTILINE)
_PARTICLE = re.compile(r"van|von|de[lnr]?|d[aiu]|dos|l[ae]|ter|ten|bin|al")


class _Property(NamedTuple):
    value: str
    parameters: Any


@dataclass
class _Component:
    name: str
    line: int
    properties: dict[str, list[_Property]] = field(default_factory=lambda: defaultdict(list))
    source: str = ""

    def text(self, name: str) -> str:
        return self.properties[name][0].value.strip() if self.properties[name] else ""


def read_calendar(draft: Draft, text: str) -> None:
    components = _components(draft, text)
    calendar = components[0]
    draft.name = calendar.text("X-WR-CALNAME") or calendar.text("NAME") or calendar.text("X-WR-CALDESC")
    clock = _Clock({each.text("TZID"): each.source for each in components if each.name == "VTIMEZONE"})
    if name := calendar.text("X-WR-TIMEZONE"):
        with draft.reading(calendar.line):
            # Calendars that were never given a zone say UTC, and then their events know better.
            if isinstance(zone := clock.zone(name), ZoneInfo) and not zone.key.endswith("UTC"):
                draft.zone = zone
    events = [each for each in components if each.name == "VEVENT"]
    moved: dict[str, list[datetime]] = defaultdict(list)
    for event in events:
        with draft.reading(event.line):
            moved[event.text("UID")] += clock.moments(event, "RECURRENCE-ID")
    # One organiser for everything is the conference's office.
    organisers_speak = len({name for event in events for name in _people(event, "ORGANIZER")}) > 1
    for event in events:
        with draft.reading(event.line):
            if event.text("STATUS").upper() == "CANCELLED":
                draft.left_out["they are cancelled"] += 1
                continue
            entry = _entry(event, clock)
            entry.speakers = entry.speakers or (_people(event, "ORGANIZER") if organisers_speak else [])
            for occurrence in _occurrences(entry, event, clock, moved[entry.id], draft.zone):
                draft.add(occurrence)
    _take_speakers_from_titles(draft, "pretalx" in calendar.text("PRODID"))
    draft.take_commonest_zone()
    if not draft.zone and len(clock.defined) == 1:
        with suppress(ValueError):
            draft.zone = _known_zone(*clock.defined)


def _components(draft: Draft, text: str) -> list[_Component]:
    """Split a calendar into its components. icalendar would keep no line numbers, and drop what it cannot read."""
    components: list[_Component] = []
    within: list[tuple[_Component, int]] = []
    number = 1
    for found in re.finditer(r".*(?:\n\n?[ \t].*)*\n?", text):
        line = re.sub(r"\n\n?[ \t]", "", found[0]).strip()
        if line[:6].upper() == "BEGIN:":
            components.append(_Component(line[6:].upper(), number))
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


class _Clock:
    """Reads times, in the zones that the file names or defines."""

    def __init__(self, defined: dict[str, str]) -> None:
        self.defined = defined
        self._zones: dict[str, tzinfo] = {}

    def zone(self, name: str) -> tzinfo:
        if name not in self._zones:
            try:
                self._zones[name] = _known_zone(name)
            except ValueError:
                if name not in self.defined:
                    raise
                self._zones[name] = _defined_zone(name, self.defined[name])
        return self._zones[name]

    def moments(self, event: _Component, name: str) -> list[datetime]:
        given = event.properties[name]
        return [
            self._moment(text.strip(), each.parameters.get("TZID")) for each in given for text in each.value.split(",")
        ]

    def _moment(self, text: str, zone: str | None) -> datetime:
        try:
            value = vDDDTypes.from_ical(re.sub("[-:]", "", text))
        except ValueError:
            value = None
        if isinstance(value, datetime):
            if value.tzinfo:
                return value.astimezone(UTC)
            return value.replace(tzinfo=self.zone(str(zone))) if zone else value
        if isinstance(value, date):
            return datetime.combine(value, time())
        raise ValueError(f"{text} is not a time such as 20300513T090000")


def _known_zone(name: str) -> ZoneInfo:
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


def _entry(event: _Component, clock: _Clock) -> Entry:
    if not (starts := clock.moments(event, "DTSTART")):
        raise ValueError("the event has no DTSTART")
    entry = Entry(event.text("SUMMARY"), starts[0], None, event.text("UID"), event.text("LOCATION"))
    all_day = "T" not in event.text("DTSTART").upper()
    if event.text("DTEND"):
        entry.end = clock.moments(event, "DTEND")[0]
    elif event.text("DURATION"):
        length = vDuration.from_ical(event.text("DURATION"))
        # Whole days are the calendar's, even when the clocks change.
        entry.end = length if length % DAY else entry.start + length
    if all_day and entry.end in (None, entry.start):
        entry.end = entry.start + DAY
    description = event.text("DESCRIPTION")
    named = [name for line in _SPEAKER_LINE.findall(description) for name in split_names(line)]
    entry.speakers, entry.abstract = named or _people(event, "ATTENDEE"), _SPEAKER_LINE.sub("", description)
    entry.session = event.text("CATEGORIES")
    return entry


def _people(event: _Component, name: str) -> list[str]:
    people = [each.parameters for each in event.properties[name]]
    given = [each.get("CN", "") for each in people if str(each.get("CUTYPE")).upper() not in ("ROOM", "RESOURCE")]
    names = [", ".join(each) if isinstance(each, list) else each for each in given]
    return [person for each in names if "@" not in each for person in split_names(each)]


def _occurrences(
    entry: Entry, event: _Component, clock: _Clock, moved: list[datetime], zone: ZoneInfo | None
) -> Iterator[Entry]:
    def dated(original: datetime) -> str:
        return entry.id and f"{entry.id}/{original.astimezone(UTC) if original.tzinfo else original:%Y%m%dT%H%M}"

    if replaced := clock.moments(event, "RECURRENCE-ID"):
        yield _portable(replace(entry, id=dated(replaced[0])))
        return
    starts = repeats(entry.start, event.text("RRULE")) if event.text("RRULE") else [entry.start]
    starts += clock.moments(event, "RDATE")
    skipped = {_instant(each, entry.start.tzinfo or zone) for each in [*clock.moments(event, "EXDATE"), *moved]}
    for start in starts:
        if _instant(start, zone) not in skipped:
            end = entry.end
            if isinstance(end, datetime) and start != entry.start:
                end = start + (end.replace(tzinfo=end.tzinfo or start.tzinfo) - entry.start)
            yield _portable(replace(entry, start=start, end=end, id=dated(start) if len(starts) > 1 else entry.id))


def _instant(moment: datetime, zone: tzinfo | None) -> datetime:
    return moment.replace(tzinfo=moment.tzinfo or zone or UTC).astimezone(UTC)


def _portable(entry: Entry) -> Entry:
    """Replace a zone of the file's own making, which has no IANA name, by its offset."""
    offset = entry.start.utcoffset()
    if offset is None or entry.start.tzinfo is UTC or (isinstance(zone := entry.start.tzinfo, ZoneInfo) and zone.key):
        return entry
    return replace(entry, start=entry.start.replace(tzinfo=timezone(offset)))


def _take_speakers_from_titles(draft: Draft, from_pretalx: bool) -> None:
    """Split "Title - Ann Lee, Bo Chen", if no speaker is named in another way and nearly every talk is so."""
    if any(entry.speakers for entry in draft.entries):
        return
    talks = [entry for entry in draft.entries if kind_of(entry.title, "", entry.session, False) == "talk"]
    parts = [(entry, *f"{entry.title} ".rpartition(" - ")) for entry in draft.entries]
    signed = [(entry, title, rest) for entry, title, _, rest in parts if title and (from_pretalx or _are_names(rest))]
    if from_pretalx or len(signed) >= max(2, 0.8 * len(talks)):
        for entry, title, names in signed:
            entry.title, entry.speakers = title, split_names(names)
        draft.assumed["Titles whose last part was read as the speakers"] = len(signed)


def _are_names(text: str) -> bool:
    names = [name.split() for name in split_names(text)]
    spelled = all(word[0].isupper() or _PARTICLE.fullmatch(word) for name in names for word in name)
    return bool(names) and spelled and not re.search(r"[\d?!:]", text) and all(2 <= len(name) <= 4 for name in names)
