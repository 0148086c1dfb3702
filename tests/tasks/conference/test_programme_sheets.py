"""Conference programmes in spreadsheets, as organisers save them."""

import gzip
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from programmes import reader, spans

from hub.errors import HubbubError
from tasks.conference.draft import MAX_BYTES
from tasks.conference.importer import read_programme


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def workbook(path, merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Old" else "visible"
        for row in rows:
            sheet.append(row)
    for cells in merge:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "Date,Start,End,Title\n2030-05-13,13:30,14:00,Vowels",
        "Datum;Beginn;Ende;Titel\n13.05.2030;13.30 Uhr;14.00 Uhr;Vowels",
        "Day\tTime\tTalk title\nMonday 13th May 2030\t1:30–2:00 p.m.\tVowels",
        "Day,Date,Time,Length (hours),Paper\nMon,5/13/30,1:30 PM,0.5,Vowels",
        'When,Duration,Event\n"May 13, 2030 at 1:30pm",30 min,Vowels',
        "When,Event\n2030-05-13 13:30-14:00,Vowels",
        "Start,End,Name\n2030-05-13T13:30:00,2030-05-13T14:00:00,Vowels",
        "Start,End,Name\n13/05/2030 13:30,13/05/2030 14:00,Vowels",
        "Date,Minutes,Session\n47616.5625,30,Vowels",
        "Date,From,To,Subject\n47616,0.5625,1400,Vowels",
        "Voices 2030\nDate,Time,Title\n13-May,13h30 to 14h00,Vowels",
        "Voices 2030\nDate,Time,Title\n13/5,13:30-14:00,Vowels",
        "Voices,12-14 May 2030\nDay,Time,Title\nMonday,13:30-14:00,Vowels",
        "Voices\n12-14 May 2030\nDay,Time,Title\n2,13:30-14:00,Vowels",
        "Voices - 13 May 2030\nTime,Title\n13:30-14:00,Vowels",
        "Voices 2030\nTime,Title\nDay 2: Monday 13 May,\nTime,Title\n13:30-14:00,Vowels",
    ],
)
def test_spellings_of_one_time(read, text):
    (talk,) = read(text).events
    assert (talk.title, talk.start, talk.end) == ("Vowels", datetime(2030, 5, 13, 13, 30), datetime(2030, 5, 13, 14))


@pytest.mark.parametrize(
    ("text", "name", "zone"),
    [
        ("Voices (all times CEST)\nDate,Time,Title\n2030-05-13,9:00,A", "Voices", "Europe/Berlin"),
        ("Voices\nTime zone:,america/new york\nDate,Time,Title\n2030-05-13,9:00,A", "Voices", "America/New_York"),
        ("Date,Time (UTC-5),Title\n2030-05-13,9:00,A", "", "Etc/GMT+5"),
        ("Date,Time,Title,Time Zone\n2030-05-13,9:00,A,Asia/Tokyo", "", "Asia/Tokyo"),
        ("Date,Time,Title\n2030-05-13,9:00 am PDT,A", "", "America/Los_Angeles"),
        ("Times are in Asia/Tokyo\nStart,Title\n2030-05-13T00:00Z,A", "", "Asia/Tokyo"),
        ("Speech/Language Days\nDate,Time,Title\n2030-05-13,9:00,A", "Speech/Language Days", None),
    ],
)
def test_where_a_sheet_gives_its_name_and_zone(read, text, name, zone):
    programme = read(text)
    assert (programme.name, programme.zone, programme.events[0].start.hour) == (name, zone, 9)


def test_blank_cells_are_filled_down(read):
    programme = read(
        """Day;Time;Room;Session;Title;Speakers;Chair
13/05/2030;11:30-12:00;Café;Sounds;Vowels;José Núñez & Ann Lee;X
;12:00-12:30;;;Tones;Bo Chen
;12:30-1:30;;Lunch
;1:30-2:00;Hall;;Clicks;Cy Orr
;;Annex;;Stops;Di Fox
;TBA;;;Glides;Ed Ray
;7:00-10:00;Mill;;Banquet
01/06/2030;9:00-9:30;Hall;;Trills;Flo May""",
        "cp1252",
    )
    assert [f"{e.start:%m-%d %H:%M}-{e.end:%H:%M} {e.title}/{e.room}/{e.session}" for e in programme.events] == [
        "05-13 11:30-12:00 Vowels/Café/Sounds",
        "05-13 12:00-12:30 Tones/Café/Sounds",
        "05-13 12:30-13:30 Lunch//",
        "05-13 13:30-14:00 Clicks/Hall/",
        "05-13 13:30-14:00 Stops/Annex/",
        "05-13 19:00-22:00 Banquet/Mill/",
        "06-01 09:00-09:30 Trills/Hall/",
    ]
    assert {"Columns not used: Chair.", "Entries left out because they have no time yet: 1."} < set(programme.notes)


def test_a_sheet_s_night(read):
    text = "Day,Time,Title\n2030-05-13,23:30-00:15,Party\n,00:30-01:00,Quiz\n2030-05-14,05:00-05:30,Birds"
    assert spans(read(gzip.compress(text.encode()))) == ["13 23:30-14 00:15", "14 00:30-14 01:00", "14 05:00-14 05:30"]


def test_a_workbook(tmp_path):
    monday = [
        ["Voices 2030", None, "All times Europe/Paris"],
        ["Date", "Start", "Length", "Room", "Title", "ID"],
        [date(2030, 5, 13), time(9), timedelta(minutes=30), 101, "Vowels", 7.0],
        [None, time(9, 29, 59, 999000), time(0, 45), None, "Coffee", 8],
        [None, datetime(2030, 5, 13, 13), 60, "Lunch"],
    ]
    sheets = {"Talks": monday, "Tue 14 May": [["Time", "Title"], ["9-10am", 1984]], "People": [["Name"], ["Ann"]]}
    programme = read_programme(workbook(tmp_path / "a.xlsx", ["A3:A5", "D3:D4", "D5:E5"], **sheets, Old=monday))
    assert (programme.name, programme.zone, programme.events[0].id) == ("Voices 2030", "Europe/Paris", "7")
    assert spans(programme) == ["13 09:00-13 09:30", "13 09:30-13 10:15", "13 13:00-13 14:00", "14 09:00-14 10:00"]
    assert [f"{e.title}/{e.room}" for e in programme.events] == ["Vowels/101", "Coffee/101", "Lunch/", "1984/"]
    assert [note.split()[2] for note in programme.notes] == ["Old", "People"]


def test_workbooks_that_are_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Talks=[["Date", "Start", "Title"], ["2030-05-13", "=1/3", "Vowels"]])
    with pytest.raises(HubbubError, match=r"a\.xlsx:2: sheet Talks: a formula has no saved value"):
        read_programme(path)
    for content, cause in [("<", "damaged"), ("<!ENTITY", "entities"), (" " * (MAX_BYTES + 1), "limit of 32 MB")]:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("xl/workbook.xml", content)
        with pytest.raises(HubbubError, match=cause):
            read_programme(path)
