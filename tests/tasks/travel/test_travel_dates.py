"""Which end of a trip a date belongs to, where other words stand between it and its verb."""

import pytest

from servers.dialogue.caller_turn import descendants
from servers.parser.server import Parser


@pytest.fixture(scope="module")
def travel():
    return Parser("travel")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("back before Friday", {"friday": True}),
        ("checking out no later than Tuesday", {"tuesday": True}),
        ("back after 5pm on Tuesday", {"tuesday": True}),
        ("a hotel for three days from June 5", {"three days": True, "june fifth": False}),
        ("a flight for two weeks from today", {"for two weeks from today": False}),
    ],
)
def test_a_date_is_known_to_end_the_trip(travel, text, expected):
    dates = [concept for concept in descendants(travel.parse(text).concepts) if concept["name"] == "Date"]
    assert {date["value"]: bool(date["children"]) for date in dates} == expected
