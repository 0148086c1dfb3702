"""Conference programmes in iCalendar, schedule XML and JSON."""

import json
from collections.abc import Iterator
from datetime import UTC

from benchmarks.fuzz.sources import TEXT_WORDS, in_a_file
from hub.errors import HubbubError
from tasks.conference import ical  # noqa: F401 (the importer loads it too late to be instrumented)
from tasks.conference.importer import read_programme

MAX_BYTES = 1500
WORDS = [
    *TEXT_WORDS,
    *b"""BEGIN:VEVENT\n END:VEVENT\n ;TZID=Europe/Paris ;TZID=Ours ;VALUE=DATE ;RANGE=THISANDFUTURE T000000Z /P1D /-PT1H
    ;INTERVAL=7 ;BYDAY=TU ;UNTIL=20300401 00010101 99991231 1:02:30 694:10:40 null false [] {} 1e999 +14:00""".split(),
    *(f"\n{line}\n".encode() for line in ("CLASS:PRIVATE", "CLASS:PUBLIC", "STATUS:CANCELLED", "DURATION:P1D")),
]
_SERIES = b"""BEGIN:VCALENDAR
X-WR-TIMEZONE:Europe/Paris
BEGIN:VEVENT
UID:a
SUMMARY:Vowels - Ann Lee
DTSTART;TZID=Europe/Paris:20300328T090000
DTEND;TZID=Europe/Paris:20300328T093000
RRULE:FREQ=DAILY;COUNT=6
EXDATE;VALUE=DATE:20300330
RDATE;VALUE=PERIOD:20300407T080000Z/20300407T100000Z,20300408T080000Z/PT45M
ATTENDEE;CN="Lee, Ann":invalid:x
END:VEVENT
BEGIN:VEVENT
UID:a
RECURRENCE-ID;RANGE=THISANDFUTURE:20300329T080000Z
DTSTART:20300329T130000
DURATION:PT1H
END:VEVENT
END:VCALENDAR
"""
_OWN_ZONE = b"""BEGIN:VCALENDAR
BEGIN:VTIMEZONE
TZID:Ours
BEGIN:STANDARD
DTSTART:19701025T030000
TZOFFSETFROM:+0200
TZOFFSETTO:+0100
RRULE:FREQ=YEARLY;BYMONTH=10;BYDAY=-1SU
END:STANDARD
END:VTIMEZONE
BEGIN:VEVENT
SUMMARY:Tones
DTSTART;TZID=Ours:20300513T090000
RRULE:FREQ=WEEKLY;BYDAY=MO,WE;UNTIL=20300601T000000Z
END:VEVENT
END:VCALENDAR
"""
_XML = b"""<schedule><conference><time_zone_name>Europe/Paris</time_zone_name><day_change>4:00</day_change></conference>
<day date="2030-05-13" start="2030-05-13T09:00:00+02:00"><room name="Hall">
<event id="1"><start>09:00</start><duration>1:02:30</duration><title>Vowels</title></event>
<event><date>2030-05-13T10:00:00Z</date><duration>00:45:00</duration><title>Tones</title>
<persons><person>Ann Lee</person></persons></event></room></day></schedule>"""


def seeds() -> Iterator[bytes]:
    yield from (_SERIES, _OWN_ZONE, _XML)
    event = {"title": "Vowels", "start": "09:00", "duration": "1:00:00", "persons": [{"name": "Ann Lee"}]}
    yield json.dumps({"conference": {"days": [{"date": "2030-05-13", "rooms": {"Hall": [event]}}]}}).encode()
    slot = {"start": "2030-05-13T09:00:00+02:00", "is_visible": True, "room": {"name": {"en": "Hall"}}}
    talk = {"title": "Vowels", "state": "confirmed", "duration": 30, "submission_type": 3, "slots": [slot]}
    yield json.dumps({"results": [talk]}).encode()


def run(data: bytes) -> None:
    with in_a_file(data) as path:
        try:
            events = read_programme(path).events
        except HubbubError as error:
            assert str(path) in str(error), "the error names no file"
            return
    assert len({event.id for event in events}) == len(events), "two events share an id"
    for event in events:
        start, end = (each.astimezone(UTC) if each.tzinfo else each for each in (event.start, event.end))
        assert event.title and start <= end, "an event has no title, or ends before it starts"
