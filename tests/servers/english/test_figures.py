"""Spoken numbers, written as figures."""

import datetime as dt
import random

import pytest

from servers.english import birth_dates, saying
from servers.english.figures import in_figures


@pytest.mark.parametrize(
    ("said", "written"),
    [
        ("I have two flights, on Friday, March twelfth.", "I have 2 flights, on Friday, March 12."),
        ("Twenty two rooms, at twelve point five miles.", "22 rooms, at 12.5 miles."),
        ("Phone three zero three, five five five, zero one four two.", "Phone 303 555 0142."),
        ("It is K, seven, Q, two.", "It is K7Q2."),
        ("It is one, two, three, I think", "It is 123, I think"),
        ("Press one, two, three, or four.", "Press one, two, three, or 4."),
        ("Press one or two.", "Press 1 or 2."),
        ("march twenty first at six p m", "march 21 at 6 PM"),
        ("May first, twenty dollars. March second, twenty two rooms.", "May 1, $20. March 2, 22 rooms."),
        ("four dollars fifty", "four dollars 50"),
        ("two hundred and five", "205"),
        ("I have two, three, four P M.", "I have 2, 3, 4 PM."),
        ("from two hundred to three hundred seats", "from 200 to 300 seats"),
    ],
)
def test_numbers_become_figures(said, written):
    assert in_figures(said) == written


@pytest.mark.parametrize(
    "said",
    [
        "Which one would you like? First, the one with one stop.",
        "Head west on Twenty Second Street. Seven Sisters is next.",
        "the twenty first, three quarters of a mile, twenty-one",
        "at nine thirty",
        "a hundred and five",
        "You may first choose A, B, C.",
        "you may second that",
        "is that flight one way",
        "three or four hundred dollars",
        "between twenty five and thirty thousand miles",
        "one hundred and first street",
        "eleven o five p m",
    ],
)
def test_pronouns_names_and_what_is_ambiguous_stay_words(said):
    assert in_figures(said) == said


def test_whatever_the_filters_say_reads_back():
    draw = random.Random(21).randrange
    for _ in range(500):
        amount, cents, flight, reference = draw(2, 10 ** draw(1, 8)), draw(1, 100), draw(1, 10_000), draw(10**6)
        hour, minute, day = draw(24), draw(1, 60), dt.date(1920, 1, 1) + dt.timedelta(draw(38_000))
        figures = f"{amount:,}" if amount >= 10_000 else str(amount)
        pairs = {
            saying.counted(amount, "night"): f"{figures} nights",
            saying.price(f"{amount}.{cents:02}"): f"${figures}.{cents:02}",
            f"flight {saying.pairs(flight)}": f"flight {flight}",
            saying.spell(f"{reference:06}"): f"{reference:06}",
            saying.time(f"{hour}:{minute:02}"): f"{hour % 12 or 12}:{minute:02} {'PM' if hour >= 12 else 'AM'}",
            saying.date(day): f"{day:%A, %B} {day.day}",
            birth_dates.in_words(day): f"{day:%B} {day.day}, {day.year}",
        }
        assert in_figures(", then ".join(pairs)) == ", then ".join(pairs.values())
