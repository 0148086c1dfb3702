from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from slot_values import resolve

from servers.english.normalise import spoken_words
from servers.english.numbers import cardinal, ordinal, read_numbers
from servers.generator.filters import FILTERS

FRIDAY = datetime(2019, 3, 1, 9)


@given(st.integers(0, 10**12 - 1) | st.integers(0, 10**6))
def test_numbers_read_back(number):
    assert read_numbers(cardinal(number).split()) == [number]


def test_ordinals_and_neighbouring_numbers():
    assert all(read_numbers(ordinal(day).split()) == [day, "th"] for day in range(1, 32))
    assert read_numbers("nine thirty five".split()) == [9, 35]
    assert read_numbers("a hundred and six".split()) == [106]


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("I’d like São Paulo!", "i'd like sao paulo"),
        ("Mar. 5, 2019", "march fifth twenty nineteen"),
        ("2019-03-05", "march fifth twenty nineteen"),
        ("3/5 or 25/12", "march fifth or december twenty fifth"),
        ("the 22nd of Sept", "the twenty second of september"),
        ("9:05am, 7 p.m. or 14:00", "nine oh five a m seven p m or two p m"),
        ("at 9:00", "at nine o'clock"),
        ("$1,200.50 & 5%", "one thousand two hundred dollars and fifty cents and five percent"),
        ("St. Paul St.", "saint paul street"),
        ("12oz 007 3.14", "twelve ounce zero zero seven three point one four"),
        ("March 3-9, 5.3.2019", "march third to march ninth may third twenty nineteen"),
        ("March 3 to 2 people", "march third to two people"),
        ("March 3 - 9 am", "march third nine a m"),
        ("555-1234", "five hundred fifty five one thousand two hundred thirty four"),
        ("D.C. 😀", "d c"),
    ],
)
def test_written_forms_are_spelled_out(written, said):
    assert spoken_words(written) == said.split()


@given(st.text() | st.text("0123456789:/.,-$ apmthMar"))
def test_any_text_becomes_plain_words(text):
    assert all(word.replace("'", "").isalpha() and word.isascii() for word in spoken_words(text))


@pytest.mark.parametrize(
    ("words", "after", "expected"),
    [
        ("today", None, "2019-03-01"),
        ("the day after tomorrow", None, "2019-03-03"),
        ("friday", None, "2019-03-08"),
        ("this friday", None, "2019-03-01"),
        ("next tuesday", None, "2019-03-05"),
        ("sunday next week", None, "2019-03-10"),
        ("february twelfth", None, "2020-02-12"),
        ("february twenty ninth", None, "2020-02-29"),
        ("the twenty first of june twenty twenty", None, "2020-06-21"),
        ("the third of next month", None, "2019-04-03"),
        ("in two weeks", None, "2019-03-15"),
        ("a week from tuesday", None, "2019-03-12"),
        ("the second", "2019-03-10", "2019-04-02"),
        ("the thirty first", "2019-04-10", "2019-05-31"),
        ("monday", "2019-03-10", "2019-03-11"),
        ("three days later", "2019-03-10", "2019-03-13"),
        ("in three days", "2019-03-10", "2019-03-13"),
        ("in three days", "2019-03-02", "2019-03-04"),
        ("overnight stay", "2019-03-10", "2019-03-11"),
        ("the following week", "2019-03-10", ["2019-03-11", "2019-03-17"]),
        ("next week", "2019-03-05", ["2019-03-05", "2019-03-10"]),
        ("the day after tuesday", None, "2019-03-06"),
        ("this coming friday", None, "2019-03-08"),
        ("the same day", "2019-03-10", "2019-03-10"),
        ("february thirtieth", None, "impossible"),
        ("the thirty second", None, "impossible"),
        ("yesterday", None, "past"),
        ("sometime", None, "unclear"),
    ],
)
def test_dates(words, after, expected):
    result = resolve("date", words.split(), FRIDAY, after)
    assert (result.get("value") or result.get("span") or result["problem"]) == expected


@pytest.mark.parametrize(
    ("words", "value", "window"),
    [
        ("at nine oh five", "09:05", "07:35-10:35"),
        ("at three", "15:00", "13:30-16:30"),
        ("twelve a m", "00:00", "00:00-01:30"),
        ("eight in the evening", "20:00", "18:30-21:30"),
        ("a quarter to one", "12:45", "11:15-14:15"),
        ("half past seven p m", "19:30", "18:00-21:00"),
        ("after noon", "after 12:00", "12:00-23:59"),
        ("no later than ten", "before 10:00", "00:00-10:00"),
        ("in the morning", "morning", "05:00-11:59"),
        ("late afternoon", "late afternoon", "14:00-16:59"),
        ("before the evening", "before 17:00", "00:00-17:00"),
        ("at oh six hundred", "06:00", "04:30-07:30"),
        ("ten minutes to six", "17:50", "16:20-19:20"),
        ("a quarter after six", "18:15", "16:45-19:45"),
        ("twelve midnight", "00:00", "00:00-01:30"),
        ("from nine in the morning to two p m", "09:00 to 14:00", "09:00-14:00"),
        ("as soon as possible", "after 09:00", "09:00-23:59"),
        ("in two hours", "11:00", "09:30-12:30"),
    ],
)
def test_times(words, value, window):
    result = resolve("time", words.split(), FRIDAY)
    assert (result["value"], "{earliest}-{latest}".format(**result["row"])) == (value, window)


@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("date", ["2019-03-22"], "Friday, March twenty second"),
        ("time", ["00:05"], "twelve oh five A M"),
        ("time", ["2019-03-22T12:00"], "noon"),
        ("time", ["after 15:00"], "after three P M"),
        ("price", [1.005], "one dollar and one cent"),
        ("price", [0.5, "£"], "fifty pence"),
        ("pairs", [1905], "nineteen oh five"),
        ("pairs", [2000], "two thousand"),
        ("duration", [61], "one hour and one minute"),
        ("spell", ["K4"], "K, four"),
        ("listing", [["a", None, "b", "c"], "or"], "a, b, or c"),
        ("article", ["8 ounce cup"], "an 8 ounce cup"),
        ("number", [2.0], "two"),
        ("date", [None], ""),
    ],
)
def test_wording_for_the_ear(name, arguments, said):
    assert FILTERS[name](*arguments) == said
