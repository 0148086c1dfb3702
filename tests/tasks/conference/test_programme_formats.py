"""Conference programmes in the published formats, and the mistakes of every format."""

import json
import re
import subprocess
import sys
from collections import Counter
from datetime import datetime

import pytest
from conftest import ROOT
from programmes import column, reader, spans

from hub.errors import HubbubError
from tasks.conference.draft import MAX_EVENTS
from tasks.conference.importer import read_programme


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def schedule(*events, about="", day="2030-05-13"):
    return (
        f"<schedule><conference><title>Voices</title>{about}</conference>\n"
        f'<day date="{day}"><room name="Hall">\n' + "\n".join(events) + "</room></day></schedule>"
    )


def event(start, title="Vowels", more="", length="00:30", key=""):
    return f"<event {key}><start>{start}</start><duration>{length}</duration><title>{title}</title>{more}</event>"


def calendar(*events, top=""):
    titled = [each if "SUMMARY" in each else f"{each}\nSUMMARY:Vowels" for each in events]
    body = "".join(f"BEGIN:VEVENT\n{each}\nEND:VEVENT\n" for each in titled)
    return f"BEGIN:VCALENDAR\n{top}\n{body}END:VCALENDAR\n".replace("\n", "\r\n")


def left_out(programme):
    return [note.partition(" because ")[2] for note in programme.notes if note.startswith("Entries left out")]


def test_the_sample():
    programme = read_programme(ROOT / "tasks/conference/sample.csv")
    assert (programme.name, programme.zone) == ("Riverside Speech Workshop (fictional)", "America/New_York")
    assert programme.notes == []
    assert set(column(programme, "kind")) == {"talk", "event", "announcement"}
    found = [e for e in programme.events if "spoken dialogue systems" in f"{e.title} {e.abstract}".lower()]
    assert (len(found), {e.start.day for e in found}, len({e.session for e in found})) == (9, {14}, 3)
    assert sum(e.start.hour >= 12 for e in found) == 4


@pytest.mark.parametrize(
    ("name", "mark", "zone"),
    [
        ("programme.xml", "<event ", None),
        ("debconf23.xml", "<event ", "Asia/Kolkata"),
        ("pretalx-rc3.json", '"slug":', "Etc/GMT-1"),
        ("linux_conf_au_2020.ics", "BEGIN:VEVENT", "Australia/Brisbane"),
    ],
)
def test_published_programmes_import_whole(corpora, name, mark, zone):
    path = corpora / "conference" / name
    programme, text = read_programme(path), path.read_text(encoding="utf-8")
    assert (len(set(column(programme, "id"))), programme.zone) == (text.count(mark), zone)
    written = re.findall(r'(?:<start>|"start": "|DTSTART.*\dT)(\d\d):?(\d\d)(?:<|"|00)', text)
    assert Counter((f"{start:%H}", f"{start:%M}") for start in column(programme, "start")) == Counter(written)


def test_the_slow_libraries_are_imported_only_for_their_formats():
    code = "import sys, tasks.conference.importer; print({'openpyxl', 'icalendar'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-2"])
def test_schedule_xml(read, encoding):
    more = "<track>Sounds</track><abstract/><description>&lt;p&gt;A **big** one&lt;/p&gt;</description>"
    more += "<persons><person>Jiří Černý</person><person>Lee, Ann</person></persons>"
    text = schedule(event("09:00", " Q&amp;A:\xa0 two ", more, key='id="7" guid="abc"'))
    programme = read(f'\n<?xml version="1.0" encoding="{encoding}"?>{text}', encoding)
    (talk,) = programme.events
    assert (programme.name, programme.zone, talk.start) == ("Voices", None, datetime(2030, 5, 13, 9))
    assert (talk.id, talk.title, talk.room, talk.session) == ("abc", "Q&A:\xa0 two", "Hall", "Sounds")
    assert (talk.speakers, talk.abstract, talk.kind) == (("Jiří Černý", "Lee, Ann"), "A big one", "talk")


def test_a_conference_day_runs_past_midnight(read):
    assert spans(read(schedule(event("23:45"), event("00:30")))) == ["13 23:45-14 00:15", "14 00:30-14 01:00"]
    assert spans(read(schedule(event("25:00")))) == ["14 01:00-14 01:30"]
    late = schedule(event("01:00"), event("08:30"), about="<day_change>09:00:00</day_change>")
    assert spans(read(late)) == ["13 08:30-13 09:00", "14 01:00-14 01:30"]


def test_offsets_and_changing_clocks(read):
    berlin = "<time_zone_name>Europe/Berlin</time_zone_name>"
    night = event("01:30", more="<date>2030-03-31T00:30:00Z</date>", length="01:00")
    assert spans(read(schedule(night, about=berlin))) == ["31 01:30-31 03:30"]
    winter, summer = "<date>2030-03-30T09:00:00+01:00</date>", "<date>2030-03-31T09:00:00+02:00</date>"
    assert read(schedule(event("09:00", more=winter))).zone == "Etc/GMT-1"
    both = read(schedule(event("09:00", more=winter), event("09:00", more=summer)))
    assert (both.zone, column(both, "start")) == (None, [datetime(2030, 3, 30, 9), datetime(2030, 3, 31, 9)])
    wafer = read(schedule(event("21:00", more="<date>2030-05-14T00:00:00+00:00</date>")))
    assert (wafer.zone, spans(wafer)) == ("Etc/GMT+3", ["13 21:00-13 21:30"])


def test_schedule_json(read):
    talk = {"id": 4.0, "date": "2030-05-13T22:30:00Z", "start": "00:30", "duration": "1:02:00", "title": "Vowels"}
    talk |= {"track": None, "persons": [{"public_name": "Ann Lee"}, {"name": "\x1b[32mBo Chen\0"}]}
    days = [{"date": "2030-05-13", "rooms": {"Hall": [talk]}}]
    programme = read(json.dumps({"schedule": {"conference": {"time_zone_name": "Europe/Paris", "days": days}}}))
    assert (spans(programme), column(programme, "speakers")) == (["14 00:30-15 02:30"], [("Ann Lee", "Bo Chen")])
    assert [(each.id, each.room, each.session) for each in programme.events] == [("4", "Hall", "")]


def test_talks_from_the_pretalx_api(read):
    slot = {"start": "2030-05-13T09:00:00+02:00", "end": "2030-05-13T09:30:00+02:00", "room": {"de": "Saal"}}
    talks = [
        {"code": "A", "title": "Vowels", "slot": slot, "track": {"en": "Sounds"}, "speakers": [{"name": "Ann Lee"}]},
        {"code": "B", "title": "Tones", "slots": [slot | {"room": {"id": 1, "name": {"en": "Hall"}}}]},
        {"code": "C", "title": "Clicks", "slot": slot, "state": "withdrawn"},
        {"code": "D", "title": "Stops", "slot": None},
    ]
    programme = read(json.dumps({"next": None, "results": talks}))
    assert [(e.id, e.room, e.session) for e in programme.events] == [("A", "Saal", "Sounds"), ("B", "Hall", "")]
    assert programme == read(json.dumps(talks))
    assert "Entries left out because they have no time yet: 1." in programme.notes


def test_only_what_pretalx_publishes_is_imported(read):
    slot = {"start": "2030-05-13T09:00:00+02:00"}
    talks = [
        {"title": "Vowels", "state": "confirmed", "slots": [slot | {"is_visible": True}]},
        {"title": "Tones", "state": "confirmed", "slots": [slot | {"is_visible": False}]},
        {"title": "Clicks", "state": "accepted", "slots": [slot]},
        {"title": "Stops", "state": "waitlisted", "slots": [slot]},
    ]
    programme = read(json.dumps(talks))
    assert column(programme, "title") == ["Vowels"]
    assert left_out(programme) == [
        "they are hidden: 1.",
        "they are accepted but not yet confirmed: 1.",
        "they are cancelled or not accepted: 1.",
    ]


def test_the_advised_pretalx_query_keeps_the_type(read):
    talk = {"title": "Karaoke", "slots": [{"start": "2030-05-13T21:00:00+02:00"}]}
    assert column(read(json.dumps([talk | {"submission_type": {"id": 3, "name": {"en": "Social"}}}])), "kind") == [
        "event"
    ]
    assert re.search(
        "type is only a number.*expand=.*submission_type", str(read(json.dumps([talk | {"submission_type": 3}])).notes)
    )
    with pytest.raises(HubbubError, match=r"expand=.*submission_type"):
        read(json.dumps([talk | {"slots": [4]}]))


@pytest.mark.parametrize(
    ("lengths", "minutes", "is_noted"),
    [
        (["1:02:30", "00:30"], [1590, 30], True),
        (["12:00:00", "00:30"], [12 * 1440, 30], True),
        (["1:00:00", "0:45:00"], [60, 45], False),
        (["10:00:00", "01:00:00", "1:30:00"], [600, 60, 90], False),
        (["36:00"], [2160], False),
    ],
)
def test_durations_in_three_parts_mean_one_thing_in_a_file(read, lengths, minutes, is_noted):
    events = [{"title": f"Talk {at}", "start": "09:00", "duration": length} for at, length in enumerate(lengths)]
    as_json = json.dumps({"conference": {"days": [{"date": "2030-05-13", "rooms": {"Hall": events}}]}})
    for text in (as_json, schedule(*(event("09:00", each["title"], length=each["duration"]) for each in events))):
        programme = read(text)
        assert [(each.end - each.start).total_seconds() / 60 for each in programme.events] == minutes
        assert ("read as days, hours and minutes: 1." in str(programme.notes)) == is_noted


OWN_ZONE = """BEGIN:VTIMEZONE\nTZID:Ours\nBEGIN:STANDARD\nDTSTART:19701025T030000\nTZOFFSETFROM:+0200\nTZOFFSETTO:+0100
RRULE:FREQ=YEARLY;BYMONTH=10;BYDAY=-1SU\nEND:STANDARD\nBEGIN:DAYLIGHT\nDTSTART:19700329T020000\nTZOFFSETFROM:+0100
TZOFFSETTO:+0200\nRRULE:FREQ=YEARLY;BYMONTH=3;BYDAY=-1SU\nEND:DAYLIGHT\nEND:VTIMEZONE"""


@pytest.mark.parametrize(
    ("top", "start", "zone"),
    [
        ("", ";TZID=Europe/Paris:20300513T090000", "Europe/Paris"),
        ("X-WR-TIMEZONE:UTC", ";TZID=/mozilla.org/20050126_1/Europe/Paris:20300513T090000", "Europe/Paris"),
        ("", ';TZID="Tokyo Standard Time":20300513T090000', "Asia/Tokyo"),
        ("X-WR-TIMEZONE:America/Denver", ":20300513T150000Z", "America/Denver"),
        ("X-WR-TIMEZONE:America/Denver", ";TZID=Europe/London:20300513T160000", "America/Denver"),
        ("X-WR-TIMEZONE:America/Denver", ":20300513T090000", "America/Denver"),
        (OWN_ZONE, ";TZID=Ours:20300513T090000", "Etc/GMT-2"),
        (OWN_ZONE.replace("Ours", "Europe/Rome"), ":20300513T070000Z", "Europe/Rome"),
        ("", ":20300513T090000Z", "UTC"),
        ("", ":20300513T090000", None),
    ],
)
def test_calendar_zones(read, top, start, zone):
    programme = read(calendar(f"DTSTART{start}\nDURATION:PT45M", top=top))
    assert (programme.zone, spans(programme)) == (zone, ["13 09:00-13 09:45"])


def test_calendar_events(read):
    text = calendar(
        "UID:a\nDTSTART;VALUE=DATE:20300513\nSUMMARY:Excursion\nORGANIZER;CN=Office:mailto:o@example.org",
        "UID:b\nDTSTART:20300513T090000\nSTATUS:CANCELLED",
        'UID:c\nDTSTART:20300513T100000\nSUMMARY:Café\\, tea\nCATEGORIES:Sounds\nATTENDEE;CN="Lee, Ann":invalid:x\n'
        "BEGIN:VALARM\nDESCRIPTION:Reminder\nEND:VALARM",
        "UID:d\nDTSTART:20300513T103000\nDESCRIPTION:Speakers: Bo Chen and Cy Orr\\nAll about\n  vowels",
    )
    programme = read(text.encode().replace(b"\xc3\xa9", b"\xc3\r\n \xa9"))
    assert spans(programme) == ["13 00:00-14 00:00", "13 10:00-13 10:30", "13 10:30-13 11:30"]
    assert [(e.id, e.title, e.speakers, e.session, e.abstract) for e in programme.events] == [
        ("a", "Excursion", (), "", ""),
        ("c", "Café, tea", ("Ann Lee",), "Sounds", ""),
        ("d", "Vowels", ("Bo Chen", "Cy Orr"), "", "All about vowels"),
    ]


def test_speakers_are_taken_from_titles_only_where_that_is_the_rule(read):
    def titles(*summaries):
        return column(read(calendar(*(f"DTSTART:20300513T090000\nSUMMARY:{each}" for each in summaries))), "title")

    assert titles("A - B - Ann Lee\\, Bo Chen", "Tones - Cy van Orr", "Lunch") == ["A - B", "Tones", "Lunch"]
    assert titles("Vowels – Ann Lee", "Tones\xa0-\xa0Cy\xa0Orr") == ["Vowels", "Tones"]
    assert titles("Vowels - New Results", "Tones - a survey") == ["Vowels - New Results", "Tones - a survey"]


def test_repeats_keep_the_clock_time_and_their_exceptions(read):
    zone = "TZID=Europe/Paris"
    programme = read(
        calendar(
            f"UID:a\nDTSTART;{zone}:20300329T090000\nDTEND;{zone}:20300329T093000\n"
            f"RRULE:FREQ=DAILY;UNTIL=20300402T070000Z\nEXDATE;{zone}:20300330T090000",
            f"UID:a\nRECURRENCE-ID:20300401T070000Z\nDTSTART;{zone}:20300401T110000\nDURATION:PT1H",
        )
    )
    assert spans(programme) == ["29 09:00-29 09:30", "31 09:00-31 09:30", "01 11:00-01 12:00", "02 09:00-02 09:30"]
    assert len(set(column(programme, "id"))) == 4
    weekly = read(calendar("DTSTART:20300513T090000\nRRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,WE;COUNT=3"))
    assert [start.day for start in column(weekly, "start")] == [13, 15, 27]


PARIS = "TZID=Europe/Paris"
DAILY = f"UID:a\nDTSTART;{PARIS}:20300328T090000\nDTEND;{PARIS}:20300328T093000\nRRULE:FREQ=DAILY;COUNT=6"
ONWARDS = "UID:a\nRECURRENCE-ID;RANGE=THISANDFUTURE"


def test_a_change_to_this_and_future_events_moves_them_all_and_keeps_their_ids(read):
    changes = [
        f"{ONWARDS}:20300329T080000Z\nDTSTART:20300329T130000Z\nDTEND:20300329T140000Z\nLOCATION:Annex",
        f"UID:a\nRECURRENCE-ID;{PARIS}:20300330T090000\nDTSTART;{PARIS}:20300330T070000\nDURATION:PT10M",
        f"{ONWARDS};{PARIS}:20300402T090000\nDTSTART;{PARIS}:20300403T090000\nDURATION:PT20M",
    ]
    programme = read(calendar(DAILY, *changes))
    assert spans(programme) == [
        "28 09:00-28 09:30",
        "29 14:00-29 15:00",
        "30 07:00-30 07:10",
        "31 14:00-31 15:00",
        "01 14:00-01 15:00",
        "03 09:00-03 09:20",
    ]
    assert column(programme, "room") == ["", "Annex", "", "Annex", "Annex", ""]
    assert column(programme, "id") == column(read(calendar(DAILY)), "id")
    assert read(calendar(*reversed(changes), DAILY)) == programme


@pytest.mark.parametrize(("line", "reason"), [("STATUS:CANCELLED", "cancelled"), ("CLASS:PRIVATE", "private")])
def test_a_series_may_stop_or_begin_to_be_public_part_way(read, line, reason):
    programme = read(calendar(DAILY, f"{ONWARDS};{PARIS}:20300330T090000\n{line}"))
    assert [start.day for start in column(programme, "start")] == [28, 29]
    assert re.fullmatch(f"they are {reason}.*: 4.", *left_out(programme))
    resumed = f"{ONWARDS};{PARIS}:20300401T090000\nDTSTART;{PARIS}:20300401T090000\nCLASS:PUBLIC\nSTATUS:CONFIRMED"
    assert [start.day for start in column(read(calendar(f"{DAILY}\n{line}", resumed)), "start")] == [1, 2]


def test_private_and_untitled_events_are_left_out_and_counted(read):
    start = "DTSTART:20300513T090000"
    text = calendar(
        f"{start}\nCLASS:public",
        f"UID:a\n{start}\nCLASS:PRIVATE\nRRULE:FREQ=YEARLY\nSUMMARY:Birthday",
        "UID:a\nRECURRENCE-ID:20310513T090000\nDTSTART:20310514T090000\nSUMMARY:Birthday",
        f"{start}\nCLASS:CONFIDENTIAL\nSUMMARY:Jury",
        f"{start}\nCLASS:X-STAFF\nSUMMARY:Briefing",
        f"{start}\nSUMMARY: ",
        f"{start}\nDESCRIPTION:no SUMMARY",
        top="BEGIN:VTODO\nSUMMARY:Print badges\nEND:VTODO",
    )
    programme = read(text)
    assert column(programme, "title") == ["Vowels"]
    assert left_out(programme) == [
        "they are to-dos or journal entries: 1.",
        "they are private or confidential: 4.",
        "they have no title: 2.",
    ]


def test_a_replacement_with_no_title_keeps_that_of_its_series(read):
    moved = f"UID:a\nRECURRENCE-ID;{PARIS}:20300329T090000\nDTSTART;{PARIS}:20300329T110000\nCOMMENT:no SUMMARY"
    assert column(read(calendar(DAILY, moved)), "title") == ["Vowels"] * 6


def test_extra_dates_may_be_periods_and_a_bare_date_takes_the_events_time(read):
    programme = read(
        calendar(
            f"UID:a\nDTSTART;{PARIS}:20300513T090000\nDURATION:PT30M\nRRULE:FREQ=DAILY;COUNT=3\n"
            "EXDATE;VALUE=DATE:20300514\nRDATE;VALUE=DATE:20300515,20300516\n"
            f"RDATE;VALUE=PERIOD:20300517T080000Z/20300517T100000Z,20300518T080000Z/PT45M\n"
            f"RDATE;VALUE=PERIOD;{PARIS}:20300519T140000/20300519T141500"
        )
    )
    assert spans(programme) == [
        "13 09:00-13 09:30",
        "15 09:00-15 09:30",
        "16 09:00-16 09:30",
        "17 10:00-17 12:00",
        "18 10:00-18 10:45",
        "19 14:00-19 14:15",
    ]


def test_ids_outlast_changes_of_time_room_and_order(read):
    def ids(*rows):
        programme = read("\n".join(["Date,Time,Room,Title,Speaker", *(f"2030-05-13,{row}" for row in rows)]))
        return {each.speakers: each.id for each in programme.events}

    before = ids("9:00,A,Vowels,Ann Lee", "10:00,A,Demo,Bo Chen", "11:00,A,Demo,Cy Orr")
    assert before == ids("9:00,B,Demo,Cy Orr", "10:00,B,Demo,Bo Chen", "14:00,B,VOWELS!,Ann Lee")
    assert len(set(before.values())) == 3


HEADER = "Date,Start,End,Title\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        (HEADER, "there are no events"),
        ("Time,Hall,Annex\n9:00,Vowels,Tones", ":1: no column gives the title"),
        (HEADER + "05/06/2030,9:00,,A", ":2: 05/06/2030 could have the day or the month first"),
        (HEADER + "13 May,9:00,,A", ":2: 13 may has no year"),
        (HEADER + "Monday,9:00,,A", ":2: Monday is not a date"),
        (HEADER + "2030-05-13,soon,,A", ":2: soon is not a time"),
        (HEADER + "2030-05-13,15:00,14:00,A", ":2: the event ends before it starts"),
        (HEADER + "2030-05-13,10:00,9:00,A", ":2: the event ends before it starts"),
        (HEADER + "2030-05-13,9:00,,A\n2030-05-13,,,B", ":3: the event has no start time"),
        (HEADER + "2030-05-13,4:00,,A\n2030-05-13,8:00,,B", ":3: 8:00 could be morning or evening"),
        (HEADER + "2030-05-13,9:00,,A, B", ":2: the value B is in a column that has no name"),
        (HEADER + "x,9:00,,A\n" * 12, r":11: x is not a date.*\nThe rest of the file was not read"),
        ("Voices, 13-15 May 2030\nTime,Title\n9:00,A", ":3: the event has no date"),
        ("Time zone: Mars\n" + HEADER + "2030-05-13,9:00,,A", ":1: Mars is not a time zone"),
        (schedule(), "there are no events"),
        (schedule(event("9:00"), event("9:00", "")), ":4: the event has no title"),
        (schedule(event("9:00"))[:-5], ":3: the XML is broken"),
        ("<html></html>", "this XML is <html>"),
        ('<!DOCTYPE s [<!ENTITY a "aaaa">]><schedule>&a;</schedule>', "declares the entity a"),
        ('{"schedule":\n', ":2: the JSON is broken"),
        ('{"talks": 1}', "neither"),
        ('{"conference": {"days": [{"rooms": {"A": [5]}}]}}', "day 1, room A, event 1: expected an object"),
        ('[{"duration": "n/a", "slot": {"start": "2030-05-13"}}]', "talk 1: the duration n/a is not a number"),
        ('{"next": "page 2", "results": []}', "one page of several"),
        ('[{"title": "A", "slots": [4]}]', "talk 1: its slots are only numbers"),
        (calendar("DTSTART:20300513T090000")[:-15], "cut short"),
        (calendar("DTSTART:tomorrow"), ":3: tomorrow is not a time"),
        (calendar("DTSTART;TZID=Mars:20300513T090000"), ":3: Mars is not a time zone"),
        (calendar("DTSTART:20300513T090000\nRRULE:FREQ=DAILY"), "give the repeat an end"),
        (calendar("DTSTART:20300513T090000\nRRULE:FREQ=SECONDLY;COUNT=9"), "only plain daily and weekly"),
        (calendar("DTSTART:20300513T090000\nEXRULE:FREQ=DAILY"), ":3: EXRULE is not read"),
        (calendar(DAILY + "\nRRULE:FREQ=WEEKLY;COUNT=2"), ":3: the event has more than one RRULE"),
        (calendar("RECURRENCE-ID;RANGE=THISANDPRIOR:20300513T090000"), ":3: RANGE=THISANDPRIOR is not read"),
        (calendar("DTSTART:20300513T090000\nRDATE:20300514/20300515"), ":3: 20300514/20300515 is not a period"),
        (calendar("DTSTART:20300513T090000\nCLASS:PRIVATE"), "there are no events.*private"),
        (schedule(event("9:00", length="694:10:40")), ":3: the duration 694:10:40 is 694 days"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx or CSV"),
        pytest.param(HEADER + "a,b\n" * (2 * MAX_EVENTS), "more events than the limit", id="many"),
    ],
)
def test_mistakes_are_named(read, content, cause):
    with pytest.raises(HubbubError, match=f"given.*{cause}"):
        read(content)
