"""Reads the events of an iCalendar file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, timezone
from zoneinfo import ZoneInfo

from .draft import DAY, Draft, Entry
from .ical_file import Clock, Component, components_of, end_after, known_zone
from .kinds import kind_of
from .prose import printable, split_names
from .recurrence import Series, repeats

_SPEAKER_LINE = re.compile(r"^(?:speaker|presenter|author)(?:s|\(s\))?: *(.*)$", re.IGNORECASE | re.MULTILINE)
_PARTICLE = re.compile(r"van|von|de[lnr]?|d[aiu]|dos|l[ae]|ter|ten|bin|al")


def read_calendar(draft: Draft, text: str) -> None:
    components = components_of(draft, text)
    calendar = components[0]
    draft.name = calendar.text("X-WR-CALNAME") or calendar.text("NAME") or calendar.text("X-WR-CALDESC")
    clock = Clock({each.text("TZID"): each.source for each in components if each.name == "VTIMEZONE"})
    if name := calendar.text("X-WR-TIMEZONE"):
        with draft.reading(calendar.line):
            # Calendars that were never given a zone say UTC, and then their events know better.
            if isinstance(zone := clock.zone(name), ZoneInfo) and not zone.key.endswith("UTC"):
                draft.zone = zone
    draft.left_out["they are to-dos or journal entries"] += sum(
        each.name in ("VTODO", "VJOURNAL") for each in components
    )
    _Events(draft, clock, [each for each in components if each.name == "VEVENT"]).read()
    _take_speakers_from_titles(draft, "pretalx" in calendar.text("PRODID"))
    draft.take_commonest_zone()
    if not draft.zone and len(clock.defined) == 1:
        with suppress(ValueError):
            draft.zone = known_zone(*clock.defined)


class _Events:
    """Adds every occurrence of a calendar's events to the draft. Those that share a UID are a series."""

    def __init__(self, draft: Draft, clock: Clock, events: list[Component]) -> None:
        self._draft = draft
        self._clock = clock
        self._originals = [event for event in events if not event.text("RECURRENCE-ID")]
        self._replacements = [event for event in events if event.text("RECURRENCE-ID")]
        self._original_of = {event.text("UID"): event for event in self._originals if event.text("UID")}
        self._series: dict[str, Series] = {}
        # One organiser for everything is the conference's office.
        organisers = {name for event in events if not _why_left_out(event) for name in _people(event, "ORGANIZER")}
        self._organisers_speak = len(organisers) > 1

    def read(self) -> None:
        # Replacements come first, since they decide what is left of their series.
        for events, read in ((self._replacements, self._replacement), (self._originals, self._occurrences)):
            for event in events:
                with self._draft.reading(event.line):
                    for entry in read(event):
                        if isinstance(entry, str):
                            self._draft.left_out[entry] += 1
                        else:
                            self._draft.add(_portable(entry))

    def _replacement(self, event: Component) -> Iterator[Entry | str]:
        reach = str(event.properties["RECURRENCE-ID"][0].parameters.get("RANGE", "")).upper()
        if reach not in ("", "THISANDFUTURE"):
            raise ValueError(f"RANGE={reach} is not read; change those events singly")
        uid = event.text("UID")
        if original := self._original_of.get(uid):
            for name in ("SUMMARY", "CLASS", "STATUS"):
                event.properties[name] = event.properties[name] or original.properties[name]
        if original and original.text("DTSTART"):
            series = self._series.setdefault(uid, Series(self._clock.moment(original, "DTSTART"), self._draft.zone))
        else:
            series = Series(self._clock.moment(event, "RECURRENCE-ID"), self._draft.zone)
        replaced, _ = next(self._clock.periods(event, "RECURRENCE-ID"))
        yield series.replace(replaced, _why_left_out(event) or self._entry(event), onwards=bool(reach))

    def _occurrences(self, event: Component) -> Iterator[Entry | str]:
        series = self._series.get(event.text("UID"))
        reason = _why_left_out(event)
        # Nothing else in it is read, so that a private event's endless repeat fails no import.
        if reason and not (series and series.resumes):
            yield reason
            return
        if event.properties["EXRULE"]:
            raise ValueError("EXRULE is not read; list the exceptions with EXDATE")
        first = self._clock.moment(event, "DTSTART")
        rules = [rule.value.strip() for rule in event.properties["RRULE"] if rule.value.strip()]
        if len(rules) > 1:
            raise ValueError("the event has more than one RRULE; make an event of each")
        starts = repeats(first, rules[0]) if rules else [first]
        periods = [*((start, None) for start in starts), *self._clock.periods(event, "RDATE")]
        excluded = [moment for moment, _ in self._clock.periods(event, "EXDATE")]
        series = series or Series(first, self._draft.zone)
        yield from series.occurrences(reason or self._entry(event), periods, excluded)

    def _entry(self, event: Component) -> Entry:
        start = self._clock.moment(event, "DTSTART")
        entry = Entry(event.text("SUMMARY"), start, None, event.text("UID"), event.text("LOCATION"))
        all_day = "T" not in event.text("DTSTART").upper()
        if event.text("DTEND"):
            entry.end = self._clock.moment(event, "DTEND")
        elif event.text("DURATION"):
            entry.end = end_after(start, event.text("DURATION"))
        if all_day and entry.end in (None, start):
            entry.end = start + DAY
        description = event.text("DESCRIPTION")
        named = [name for line in _SPEAKER_LINE.findall(description) for name in split_names(line)]
        organisers = _people(event, "ORGANIZER") if self._organisers_speak else []
        entry.speakers = named or _people(event, "ATTENDEE") or organisers
        entry.abstract = _SPEAKER_LINE.sub("", description)
        entry.session = event.text("CATEGORIES")
        return entry


def _why_left_out(event: Component) -> str:
    # RFC 5545 has a class that is not known treated as private.
    if event.text("CLASS").upper() not in ("", "PUBLIC"):
        return "they are private or confidential"
    if event.text("STATUS").upper() == "CANCELLED":
        return "they are cancelled"
    return "" if printable(event.text("SUMMARY")) else "they have no title"


def _people(event: Component, name: str) -> list[str]:
    people = [each.parameters for each in event.properties[name]]
    given = [each.get("CN", "") for each in people if str(each.get("CUTYPE")).upper() not in ("ROOM", "RESOURCE")]
    names = [", ".join(each) if isinstance(each, list) else each for each in given]
    return [person for each in names if "@" not in each for person in split_names(each)]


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
    # Pretalx always writes a hyphen, so another dash is part of the title.
    pattern = re.compile(r"(.+)\s-(?:\s(.*))?" if from_pretalx else r"(.+)\s[-–—]\s(.*)", re.DOTALL)
    parts = [(entry, found[1], found[2] or "") for entry in draft.entries if (found := pattern.fullmatch(entry.title))]
    signed = [(entry, title, rest) for entry, title, rest in parts if from_pretalx or _are_names(rest)]
    if from_pretalx or len(signed) >= max(2, 0.8 * len(talks)):
        for entry, title, names in signed:
            entry.title, entry.speakers = title, split_names(names)
        draft.assumed["Titles whose last part was read as the speakers"] = len(signed)


def _are_names(text: str) -> bool:
    names = [name.split() for name in split_names(text)]
    spelled = all(word[0].isupper() or _PARTICLE.fullmatch(word) for name in names for word in name)
    return bool(names) and spelled and not re.search(r"[\d?!:]", text) and all(2 <= len(name) <= 4 for name in names)
