"""The names, plain text and kinds of event that are drawn from a programme's prose."""

import pytest

from tasks.conference.kinds import kind_of
from tasks.conference.prose import plain_text, split_names


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Ann Lee, Bo Chen, and Cy Anderson", "Ann Lee|Bo Chen|Cy Anderson"),
        ("Lee, Ann; van Orr, Cy", "Ann Lee|Cy van Orr"),
        ("Ann Lee (Hill, Dale & Co) & Bo Chen, Jr.", "Ann Lee|Bo Chen Jr."),
        ("Ann Lee\nTBA", "Ann Lee"),
        ("Plato, Ann Lee, Bo Chen", "Plato|Ann Lee|Bo Chen"),
    ],
)
def test_names(text, names):
    assert split_names(text) == names.split("|")


def test_markup_goes_and_code_stays():
    text = "# Aim\n* [Use](https://example.org/a_(b)) `vector<int>` &amp; *my_own_name*<br>if a < b"
    assert plain_text(text) == "Aim Use vector<int> & my_own_name if a < b"


def test_kinds():
    for title in ("Coffee Break", "Dinner at the Mill", "Harbour Boat Trip", "Main Track: lunch", "Opening Remarks"):
        assert kind_of(title, "", "", False) == "event"
    for title in ("Opening Up Data", "Breaking Ciphers", "Social Robots"):
        assert kind_of(title, "", "", False) == "talk"
    assert kind_of("Give Your Servers a Break", "", "", True) == "talk"
    assert kind_of("Closing Ceremony", "Long talk", "", True) == "event"
    assert kind_of("Lunch is late", "Notice", "", False) == "announcement"
