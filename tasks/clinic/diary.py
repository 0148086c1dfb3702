"""Appointments as calendar events, which the desk can also read and write with any calendar program."""

import os
import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import count, islice
from typing import Any, NamedTuple

import icalendar

from hubbub import HubbubError

from .calendars import CalDav, Calendar, Embedded, File

LENGTH = timedelta(minutes=30)
# Name, birthdate, phone, and each appointment's working day from now and its hour.
_SAMPLE = (
    ("Ada Lovelace", "1985-12-10", "+13035550142", [(3, 10)]),
    ("Alan Turing", "1972-06-23", "+13035550177", [(1, 9), (4, 14)]),
    ("Grace Hopper", "1956-12-09", "+13035550119", [(2, 15)]),
)


class Appointment(NamedTuple):
    """`start` is on the clinic's own clock."""

    uid: str
    reference: str
    start: datetime
    name: str | None
    birthdate: str | None
    phone: str | None = None
    reason: str | None = None


class _Event(NamedTuple):
    file: File
    appointment: Appointment
    end: datetime


def diary_of(call: Any) -> "Diary":
    """Open the calendar at CLINIC_CALDAV, or else the embedded one, which begins with a few sample patients."""
    if url := os.environ.get("CLINIC_CALDAV"):
        return Diary(CalDav(url), call)
    calendar = Embedded(call.database)
    diary = Diary(calendar, call)
    if calendar.is_new:
        diary.add_samples(call.now.date())
    return diary


class Diary:
    def __init__(self, calendar: Calendar, call: Any) -> None:
        self._calendar, self._hours, self._zone = calendar, call.hours, call.zone

    def free_on(self, day: date) -> list[datetime]:
        midnight = datetime.combine(day, time())
        starts = [start for start in (midnight + LENGTH * at for at in range(48)) if self._is_open_for(start)]
        taken = self._between(starts[0], starts[-1] + LENGTH) if starts else []
        return [start for start in starts if not any(_overlaps(event, start) for event in taken)]

    def of_patients_born(self, birthdate: str) -> list[Appointment]:
        found = [event.appointment for file in self._calendar.mentioning(birthdate) for event in self._events(file)]
        return sorted(found, key=lambda appointment: appointment.start)

    def has(self, appointment: Appointment) -> bool:
        return bool(self._find(appointment))

    def add(self, wanted: Appointment) -> bool:
        """Take a time if it is free. Its file is named after the time, so of two who try at once only one gets it."""
        for attempt in count():
            if there := self._at(wanted.start):
                return any(event.appointment.uid == wanted.uid for event in there)
            # If the desk has moved an event to another time, its file still has the first name.
            name = f"{wanted.start:%Y%m%dT%H%M}{f'-{attempt}' if attempt else ''}.ics"
            if self._calendar.put(File(name, self._text(wanted)), self._on_the_clock(wanted.start)):
                break
        return True

    def rewrite(self, appointment: Appointment) -> None:
        for event in self._find(appointment):
            file = event.file._replace(text=self._text(appointment))
            _require(self._calendar.put(file, self._on_the_clock(appointment.start)))

    def remove(self, appointment: Appointment) -> None:
        for event in self._find(appointment):
            _require(self._calendar.delete(event.file))

    def add_samples(self, today: date) -> None:
        ahead = (datetime.combine(today + timedelta(days), time(9)) for days in range(366))
        days = [morning for morning in islice(ahead, 1, 30) if self._is_open_for(morning)]
        for name, birthdate, phone, times in _SAMPLE:
            for day, hour in (entry for entry in times if entry[0] <= len(days)):
                uid = f"sample-{day}-{hour}"
                self.add(Appointment(uid, uid, days[day - 1].replace(hour=hour), name, birthdate, phone))

    def _is_open_for(self, start: datetime) -> bool:
        return bool(self._hours.is_open(start) and self._hours.is_open(start + LENGTH - timedelta(minutes=1)))

    def _find(self, appointment: Appointment) -> list[_Event]:
        return [event for event in self._at(appointment.start) if event.appointment.uid == appointment.uid]

    def _at(self, start: datetime) -> list[_Event]:
        return [event for event in self._between(start, start + LENGTH) if _overlaps(event, start)]

    def _between(self, start: datetime, end: datetime) -> list[_Event]:
        files = self._calendar.between(self._on_the_clock(start), self._on_the_clock(end))
        return [event for file in files for event in self._events(file)]

    def _on_the_clock(self, moment: datetime) -> datetime:
        return moment.replace(tzinfo=self._zone)

    def _local(self, moment: date) -> datetime:
        if not isinstance(moment, datetime):
            return datetime.combine(moment, time())
        return moment.astimezone(self._zone).replace(tzinfo=None) if moment.tzinfo else moment

    def _events(self, file: File) -> Iterator[_Event]:
        """Read the events that take up time. An appointment's title is the patient, and its notes have the rest."""
        for event in icalendar.Calendar.from_ical(file.text).events:
            if event.get("TRANSP") == "TRANSPARENT" or event.get("STATUS") == "CANCELLED":
                continue
            lines = re.findall(r"(?m)^\s*(\w+):\s*(.*\S)", str(event.get("DESCRIPTION", "")))
            notes, uid = {label.lower(): text for label, text in lines}, str(event["UID"])
            patient = str(event.get("SUMMARY", "")), notes.get("born"), notes.get("phone"), notes.get("reason")
            appointment = Appointment(uid, notes.get("reference", uid), self._local(event.start), *patient)
            yield _Event(file, appointment, self._local(event.end))

    def _text(self, appointment: Appointment) -> str:
        notes = {"Born": appointment.birthdate, "Phone": appointment.phone, "Reason": appointment.reason}
        notes["Reference"] = appointment.reference
        start = self._on_the_clock(appointment.start).astimezone(UTC)
        event, calendar = icalendar.Event(), icalendar.Calendar(version="2.0", prodid="-//Hubbub//Clinic//EN")
        for name, value in {
            "uid": appointment.uid,
            "dtstamp": datetime.now(UTC),
            "dtstart": start,
            "dtend": start + LENGTH,
            "summary": appointment.name,
            "description": "\n".join(f"{label}: {text}" for label, text in notes.items() if text),
        }.items():
            event.add(name, value)
        calendar.add_component(event)
        return str(calendar.to_ical().decode())


def _overlaps(event: _Event, start: datetime) -> bool:
    return event.appointment.start < start + LENGTH and start < event.end


def _require(is_done: bool) -> None:
    """Have the action tried again if the event was edited between reading and writing it."""
    if not is_done:
        raise HubbubError("the appointment was being edited in the calendar")
