"""Opening hours and holidays."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from hubbub.toolkit import Hours

at = datetime.fromisoformat
MONDAY = date(2030, 3, 4)


@pytest.mark.parametrize(
    "text",
    ["Mon-Fri 8:00-17:00", "monday to friday: 8am – 5pm", "Weekdays 08:00–17:00", "Mon, Tues,Wed-Fri\u00a08-17"],
)
def test_hours_are_read_as_people_write_them(text):
    assert Hours(text).in_words() == Hours("Mon-Fri 8:00-17:00").in_words()
    assert Hours(text).spans(MONDAY) == [(at("2030-03-04T08:00"), at("2030-03-04T17:00"))]
    assert Hours(text).spans(date(2030, 3, 9)) == []


@pytest.mark.parametrize(
    "text", ["Mon 9-5", "Mon 1-5pm", "Mon", "Moon 8-17", "Mon 8-25", "Mon 8:00", "Mon 9-12, 8", ""]
)
def test_unclear_hours_are_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        Hours(text)


def test_a_break_and_a_night_have_their_own_openings():
    hours = Hours("Mon 8:00-12:00, 13:00-17:00", "Fri 22:00-2:00")
    assert hours.next_open(at("2030-03-04T12:00")) == at("2030-03-04T13:00")
    assert hours.is_open(at("2030-03-09T01:59"))
    assert hours.next_close(at("2030-03-08T23:00")) == at("2030-03-09T02:00")
    assert hours.next_open(at("2030-03-09T02:00")) == at("2030-03-11T08:00")


def test_a_moment_keeps_its_zone_across_a_change_of_the_clocks():
    saturday = datetime(2030, 3, 9, 18, tzinfo=ZoneInfo("America/Denver"))
    assert Hours("Mon 8-17").next_open(saturday).isoformat() == "2030-03-11T08:00:00-06:00"


def test_holidays_close_a_day_unless_it_has_hours_of_its_own():
    hours = Hours("9-17", "2030-07-04 9-12")
    hours.add_holidays("US", "veterans day")
    hours.add_holidays("Dec 27 to Jan 2")
    hours.add_holidays("2030-08-05 to 2030-08-06")
    closed = ["2027-07-05", "2030-12-25", "2030-12-28", "2031-01-02", "2030-08-06"]
    assert [hours.holiday(date.fromisoformat(day)) for day in closed[:3]] == [
        "Independence Day",
        "Christmas Day",
        "a holiday",
    ]
    assert not any(hours.is_open(at(f"{day}T10:00")) for day in closed)
    assert all(hours.is_open(at(f"{day}T10:00")) for day in ("2030-07-04", "2030-11-11", "2031-01-03", "2031-08-06"))
    assert not hours.is_open(at("2030-07-04T13:00"))


def test_with_no_hours_it_never_closes():
    assert Hours().is_open(at("2030-03-04T03:00"))
    assert Hours().next_close(at("2030-03-04T03:00")) is None
    assert Hours("Sun closed").next_close(at("2030-03-04T03:00")) == at("2030-03-10T00:00")
