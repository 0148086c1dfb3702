"""Typed dates and times, through the library's grammar and then the slot types. Today is Tuesday, May 14, 2030."""

import random
from datetime import datetime

import pytest

from servers.english.context import read_together
from servers.english.written_moments import with_colons
from servers.parser.server import Parser
from servers.slots.base import SpokenValue
from servers.slots.built_in import BUILT_IN

NOW = datetime(2030, 5, 14, 10, 40)
TASK = """Frame: Meeting
  [date]+
    Type: date
    Prompt: "What day?"
  [time]+
    Type: time
    Prompt: "What time?"
"""

# A date with no year is in 2030.
DAYS = """
two days before June 10th = 06-08 | the day after June 3rd = 06-04 | 3 days from today = 05-17
a week on Friday = 05-24 | Friday week = 05-24 | tomorrow week = 05-22 | a week tomorrow = 05-22
two weeks from Friday = 05-31 | a fortnight from now = 05-28 | in a month = 06-14 | in 3 years = 2033-05-14
three months from tomorrow = 08-15 | in two weeks and three days = 05-31 | a week after May 10 = 05-17
ten days prior to Christmas = 12-15 | the night before Thanksgiving = 11-27 | in 120 days = 09-11
for 120 nights = 09-11 | two weeks from June 3 = 06-17 | the Friday before June 10 = 06-07
the day after tomorrow = 05-16 | two days after tomorrow = 05-17 | in two weeks' time = 05-28
the day after Thanksgiving = 11-29 | the Tuesday after Labor Day = 09-03 | Christmas Eve = 12-24 | xmas = 12-25
New Year's Day = 2031-01-01 | new years eve = 12-31 | Easter = 2031-04-13 | Mother's Day = 2031-05-11
the Friday after Mother's Day = 05-17 | Father's Day = 06-16 | Halloween = 10-31 | Independence Day = 07-04
Black Friday = 11-29 | Good Friday = 2031-04-11 | MLK day = 2031-01-20 | St. Patrick's Day = 2031-03-17
Thanksgiving 2032 = 2032-11-25 | Christmas next year = 2031-12-25 | Juneteenth = 06-19 | Memorial Day = 05-27
the last Friday of June = 06-28 | the second Sunday in June = 06-09 | first Monday of next month = 06-03
the first Friday of the month = 06-07 | the second to last Friday in May = 05-24 | the last day of June = 06-30
the third Thursday of November 2031 = 2031-11-20 | the fifth Monday of June = impossible
the end of the month = 05-31 | end of June = 06-30 | the end of the year = 12-31 | the first of the month = 06-01
Thursday of the week after next = 05-30 | next week on Tuesday = 05-21 | Tuesday next week = 05-21
Friday this week = 05-17 | the Friday after next = 05-31 | Friday in two weeks = 05-31 | this Fri = 05-17
in two weeks on Monday = 05-27 | upcoming Sunday = 05-19 | Monday of the first week of June = 06-03
Wednesday the week of June 10 = 06-12 | Saturday next weekend = 05-25 | Monday next week = 05-20
Monday 27 = 05-27 | Fri 24 = 05-24 | Friday the 21st = 06-21 | Friday May 17th = 05-17 | May 17, Friday = 05-17
Friday May 18th = 05-17 or 05-18 | Monday the 22nd = 05-20 or 05-22 | next Friday the 25th = 05-24 or 05-25
Oct/2 = 10-02 | Oct. 2 = 10-02 | Oct2 = 10-02 | Feb 2th = 2031-02-02 | 28-Nov = 11-28 | 2031-12-01 = 2031-12-01
12 Jan 2032 = 2032-01-12 | 23/Sep/2031 = 2031-09-23 | Sep-23-2031 = 2031-09-23 | 2031-Sep-23 = 2031-09-23
5-Jun-31 = 2031-06-05 | 9-18-31 = 2031-09-18 | 21/04/31 = 2031-04-21 | on 6-22 = 06-22 | 08/12, 2031 = 2031-08-12
Jan first = 2031-01-01 | second of Aug = 08-02 | may twenty nine = 05-29 | Wed, 22 of May = 05-22 | on the 27 = 05-27
the 23rd of this month = 05-23 | next month on the 3rd = 06-03 | June 3rd next year = 2031-06-03
June 20 2031 = 2031-06-20 | the 3rd of June in 2032 = 2032-06-03 | June 3 '32 = 2032-06-03
March 14 1985 = past | 1985-07-04 = past | 3/14/85 = past | June 20 2000 = past | July 4, 1905 = past
two days ago = past | last Friday = past | the day before yesterday = past | last week = past | last Christmas = past
February 30 = impossible | February 29 2031 = impossible | February 29 = 2032-02-29 | the day before = unclear
the day after Diwali = unclear | the Monday after the wedding = unclear
two days before my birthday = unclear | a week and a half from now = unclear | any day after the 20th = 05-20
Tuesday after Labor Day = 09-03 | two Sundays from now = 05-26 | Sat, June 1 = 06-01 | the 24th, Friday = 05-24
two Fridays from today = 05-24 | the first Saturday after the 4th of July = 07-06 | 4th of July weekend = 07-04..07-07
6 / 15 = 06-15 | 15 - 6 - 2031 = 2031-06-15 | in 2 wks = 05-28 | the day after next = 05-16
next week = 05-20..05-26 | this week = 05-14..05-19 | this weekend = 05-18..05-19 | next weekend = 05-25..05-26
in June = 06-01..06-30 | in May = 05-14..05-31 | next month = 06-01..06-30 | early next month = 06-01..06-10
mid-June = 06-11..06-20 | late July = 07-21..07-31 | the week of the 20th = 05-20..05-26
June 2031 = 2031-06-01..2031-06-30
the rest of this week = 05-14..05-19 | early next week = 05-20..05-22 | the week after next = 05-27..06-02
the first week of June = 06-01..06-07 | the last weekend in June = 06-29..06-30 | Memorial Day weekend = 05-25..05-27
the weekend after Labor Day = 09-07..09-08 | the week before Christmas = 12-16..12-22
next May = 2031-05-01..2031-05-31
in the next two weeks = 05-14..05-28 | within 3 days = 05-14..05-17 | later this month = 05-14..05-31
"""
TIMES = """
10 to 2pm = 10:00 to 14:00 | 1 to 3pm = 13:00 to 15:00 | 6-9am = 06:00 to 09:00 | 2 till 4 = 14:00 to 16:00
from 9 to 5 = 09:00 to 17:00 | between 11 and 1 = 11:00 to 13:00 | 9am to noon = 09:00 to 12:00
6pm to 9 = 18:00 to 21:00
8pm until midnight = 20:00 to 23:59 | 5 to 7 in the evening = 17:00 to 19:00 | 9:30 to 11:15 = 09:30 to 11:15
in the evening between 7 and 9 = 19:00 to 21:00 | from 14:00 to 16:30 = 14:00 to 16:30 | 10pm to 2am = unclear
from ten to five = 10:00 to 17:00 | ten till two = 10:00 to 14:00 | 10 to noon = 10:00 to 12:00
at ten to five = 16:50 | ten to five = 16:50 | five to seven in the evening = 18:55 | quarter of six = 17:45
twenty five past three = 15:25 | ten after six = 18:10 | three minutes to eight = 07:57 | a quarter to 9 pm = 20:45
20 min past eight in the evening = 20:20 | half past seven o'clock = 07:30 | quarter to midnight = 23:45
at ten to twelve = 11:50 | before ten to five = before 16:50 | after quarter after six = after 18:15
3pm or later = after 15:00 | 5pm at the latest = before 17:00 | from 3 onwards = after 15:00
9 at the earliest = after 09:00
noon or earlier = before 12:00 | by 5 at the latest = before 17:00 | any time after 4 = after 16:00
until 5pm = before 17:00
nothing before 10am = after 10:00 | not until 3 = after 15:00 | no sooner than 8 = after 08:00
nothing after 6 = before 18:00
after 1pm and before 6pm = 13:00 to 18:00 | not before 8 and not after 1 = 08:00 to 13:00
after 6pm but before 9 = 18:00 to 21:00
before 6 and after 2 = 14:00 to 18:00 | no earlier than 9, no later than 11 = 09:00 to 11:00
after 3 and after 5 = unclear
after 6pm and before 2pm = unclear | after the morning = after 12:00 | in the evening after 7 = after 19:00
ten to six am = 05:50 | five till three = 14:55 | five to six pm = 17:00 to 18:00 | ten in the late morning = 10:00
first thing in the morning = early morning | in two and a half hours = 13:10
at 2.30 = 14:30 | at 9a = 09:00 | 9p = 21:00 | 7:30p = 19:30 | 19:00 = 19:00 | 1900 hours = 19:00 | 0600 hours = 06:00
noonish = 12:00 | 11ish = 11:00 | seven thirty five pm = 19:35 | 5 o'clock = 17:00 | 7:56:30 pm = 19:56 | 19h30 = 19:30
12 noon = 12:00 | 12:30 am = 00:30 | 7 pm in the evening = 19:00 | 7 am in the evening = unclear | eight oh five = 08:05
at 6 sharp = 18:00 | mid-morning = mid morning | 11 at night = 23:00 | 2 at night = 02:00
in 5 mins = 10:45 | in an hour and a half = 12:10 | two hours from now = 12:40 | in half an hour = 11:10
asap = after 10:40
"""
DAYS_AND_TIMES = """
tonight at 1 am = 05-15, 01:00 | tonight at midnight = 05-15, 00:00 | Friday night at 2 = 05-18, 02:00
tonight at 11 = 05-14, 23:00 | tomorrow at 1 am = 05-15, 01:00 | tomorrow morning at 7 = 05-15, 07:00
Friday 7 pm = 05-17, 19:00 | Friday before 10 = 05-17, before 10:00 | this evening 7 or later = 05-14, after 19:00
tonight between 7 and 9 = 05-14, 19:00 to 21:00 | 2030-06-01T09:30 = 06-01, 09:30 | tomorrow 2.30 = 05-15, 14:30
I'll be back on October 14 for 8:00:31am = 10-14, 08:00 | 8pm today = 20:00, 05-14 | Monday 27 at 9 = 05-27, 09:00
Wednesday to Friday next week = 05-22, 05-24 | next Tuesday or Wednesday = 05-21, 05-22
Friday to Monday next week = 05-17, 05-20 | next week, Tuesday or Wednesday = 05-21, 05-22
July 3rd or the 4th = 07-03, 07-04 | the 3rd to the 9th of June 2032 = 2032-06-03, 2032-06-09
Sat Oct 26 15:50:06 2030 = 10-26, 15:50 | sevenish tomorrow = 07:00, 05-15 | Friday 8:30 in the eve = 05-17, 20:30
June 3 at ten to five = 06-03, 16:50 | Friday 17:30 = 05-17, 17:30 | May 20 9:15 am = 05-20, 09:15
"""


def rows(table):
    return [tuple(row.strip().split(" = ")) for line in table.strip().splitlines() for row in line.split("|")]


def resolve(kind, words, now=NOW, **context):
    found = BUILT_IN[kind].resolution(SpokenValue(words.split(), now, **context))
    shown = found.get("value") or "..".join(found.get("span", ())) or " or ".join(found.get("choices", ()))
    return shown.replace("2030-", "") or found["problem"]


@pytest.fixture(scope="module")
def parser(tmp_path_factory):
    task = tmp_path_factory.mktemp("meeting") / "meeting.task"
    task.write_text(TASK)
    task.with_suffix(".gra").write_text("#include dates.gra\n#include times.gra\n")
    return Parser(str(task))


def moments(parser, text):
    concepts = [concept for concept in parser.parse(text).concepts if concept["name"] in ("Date", "Time")]
    return ", ".join(resolve(concept["name"].lower(), concept["value"]) for concept in concepts)


@pytest.mark.parametrize(("text", "expected"), rows(DAYS) + rows(TIMES) + rows(DAYS_AND_TIMES))
def test_what_callers_type(parser, text, expected):
    assert moments(parser, text) == expected


@pytest.mark.parametrize(
    "text", ["seat 12A please", "2.30 dollars", "my name is April", "happy new year", "this may do"]
)
def test_what_is_no_date_or_time(parser, text):
    assert moments(parser, text) == ""


@pytest.mark.parametrize(
    ("words", "back", "both"),
    [
        ("friday", "05-10", "05-17"),
        ("monday", "05-13", "05-13"),
        ("last friday", "05-10", "05-10"),
        ("two days ago", "05-12", "05-12"),
        ("the twentieth", "04-20", "05-20"),
        ("march fourteenth", "03-14", "03-14"),
        ("june first", "2029-06-01", "06-01"),
        ("march fourteenth nineteen eighty five", "1985-03-14", "1985-03-14"),
        ("the day after christmas", "2029-12-26", "2029-12-26"),
        ("tuesday last week", "05-07", "05-07"),
        ("the friday before last", "05-03", "05-03"),
        ("last night", "05-13", "05-13"),
        ("tomorrow", "future", "05-15"),
        ("this week", "05-13..05-14", "05-13..05-19"),
        ("last weekend", "05-11..05-12", "05-11..05-12"),
    ],
)
def test_a_slot_looks_back_or_both_ways(words, back, both):
    assert [resolve("date", words, looks=looks) for looks in ("back", "both")] == [back, both]


@pytest.mark.parametrize(
    ("words", "within", "expected"),
    [
        ("friday", ("2030-05-20", "2030-05-26"), "05-24"),
        ("the fifth", ("2030-09-01", "2030-09-30"), "09-05"),
        ("monday", ("2030-06-12", None), "06-17"),
        ("monday", (None, "2030-06-12"), "05-20"),
        ("tuesday", ("2030-05-14", "2030-05-19"), "05-14"),
        ("this friday", ("2030-05-20", "2030-05-26"), "05-17"),
        ("monday", ("2030-05-25", "2030-05-26"), "05-20"),
    ],
)
def test_a_day_is_sought_in_the_stretch_said_earlier(words, within, expected):
    assert resolve("date", words, within=within) == expected


@pytest.mark.parametrize(
    ("words", "expected"),
    [("the day after", "06-06"), ("the monday after that", "06-10"), ("a month later", "07-05"), ("friday", "06-07")],
)
def test_a_date_counts_from_another_slot(words, expected):
    assert resolve("date", words, after="2030-06-05") == expected


def test_a_time_that_counts_from_now_tells_its_day():
    said = ("in an hour", "in twenty hours", "at seven")
    rows = [BUILT_IN["time"].resolution(SpokenValue(words.split(), NOW))["row"] for words in said]
    assert [row.get("day") for row in rows] == ["2030-05-14", "2030-05-15", None]


def test_a_later_time_takes_the_day_back_before_midnight():
    day, _ = read_together("tonight", "one a m")
    day, time = read_together(day, "eleven")
    assert (resolve("date", day), resolve("time", time)) == ("05-14", "23:00")


def test_a_point_is_a_colon_where_a_time_was_asked_for():
    assert with_colons("2.30 or 14.05, for $2.50 or 2.75") == "2:30 or 14:05, for $2.50 or 2.75"


def test_after_midnight_tonight_is_the_night_that_has_begun():
    assert resolve("date", "tonight past midnight", datetime(2030, 5, 14, 0, 30)) == "05-14"


@pytest.mark.parametrize(
    ("kind", "words"),
    [("date", "friday zork"), ("date", "not friday"), ("date", "june third fourth"), ("time", "seven p m yesterday")],
)
def test_no_word_is_skipped(kind, words):
    assert resolve(kind, words) == "unclear"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("after one", "before six", "13:00 to 18:00"),
        ("by noon", "nothing before nine", "09:00 to 12:00"),
        ("after six p m", "before nine", "18:00 to 21:00"),
        ("after eight p m", "before midnight", "20:00 to 23:59"),
        ("before ten", "after three", None),
        ("after one", "after two", None),
        ("at one", "before six", None),
    ],
)
def test_two_bounds_add_up(first, second, expected):
    words = BUILT_IN["time"].both(first, second)
    assert (resolve("time", words) if words else None) == expected


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("before ten", "after 10:00"),
        ("three p m or later", "before 15:00"),
        ("no later than noon", "after 12:00"),
        ("in the morning", "after 12:00"),
        ("in the afternoon", None),
        ("at ten", None),
        ("between two and four", None),
    ],
)
def test_a_bound_has_an_opposite(words, expected):
    opposite = BUILT_IN["time"].opposite(words)
    assert (resolve("time", opposite) if opposite else None) == expected


def test_any_jumble_of_words_is_resolved_or_refused():
    chance = random.Random(0)
    words = """a the of in next last after before from to and not by at day week weekend month year friday june first
    fifth twenty ten zero hundred million ago end mid past half p m noon morning hour minutes easter now or later"""
    for _ in range(3000):
        said = " ".join(chance.choices(words.split(), k=chance.randint(0, 5)))
        assert resolve("date", said)
        assert resolve("time", said)
