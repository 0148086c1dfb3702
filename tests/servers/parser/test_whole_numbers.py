"""Numbers as people say and type them, from the words to the slot's value."""

from datetime import datetime

import pytest
from support import make_domain

from servers.dialogue.caller_turn import descendants
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.english.amounts import numbers_in
from servers.english.phrasing import typed_words
from servers.english.written_numbers import fractions_in_words
from servers.parser.base import Question
from servers.parser.phoenix import PhoenixParser
from servers.slots.base import SpokenValue
from servers.slots.number import Number

NOW = datetime(2030, 5, 14, 10, 40)
DEPOT = {
    "depot.task": """\
Table: routes "routes.csv"
List: [Route] "select name from routes"
Frame: Order
  [route]+
    Prompt: "Which route?"
  [weight]+
    Type: number
    Decimals: 3
    Prompt: "How many kilos?"
  [seats]
    Type: number
  [room]
  [size]
  [day]
    Type: date
  [hour]
    Type: time
""",
    "depot.gra": """\
#include numbers.gra
[ride]
\t(route [Route])
\t(*[Seats] [Size] pizzas)
;
[Weight]
\t(about [Number] kilos)
\t([Number] kilos)
;
[Seats]
\t(for [digit] people)
\t(a table for [below_hundred])
\t([_2])
;
[_2]
\t(a pair)
;
[Room]
\t(room [below_hundred])
;
[Size]
\t([_large])
;
[_large]
\t(twelve inch)
\t(quarter pounder)
;
""",
    "routes.csv": "name\n2\n5\n71\n30\n",
}


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    return PhoenixParser(load_grammar(Domain(str(make_domain(tmp_path_factory.mktemp("depot"), DEPOT)))))


@pytest.fixture(scope="module")
def travel():
    return PhoenixParser(load_grammar(Domain("travel")))


def heard(parser, text, *expected):
    """Give the value of each concept, and the words left over."""
    words, breaks = typed_words(text)
    readings = parser.analyse(words, Question(expected=expected), breaks).readings
    concepts = descendants(reading.concept for reading in readings if reading.concept)
    covered = {at for reading in readings for at in reading.positions}
    left = " ".join(word for at, word in enumerate(words) if at not in covered)
    return [(concept["name"], concept["value"]) for concept in concepts], left


def resolved(words, decimals=0):
    found = Number().resolution(SpokenValue(words.split(), NOW, decimals=decimals))
    return found.get("value", found.get("problem", found.get("choices")))


def values(parser, text, name, *expected, decimals=0):
    return [resolved(value, decimals) for found, value in heard(parser, text, *expected)[0] if found == name]


def table(text):
    return [tuple(entry.strip().rsplit(" = ", 1)) for entry in text.replace("\n", "|").split("|") if entry.strip()]


AMOUNTS = table("""
    two dozen = 24 | a dozen = 12 | half a dozen = 6 | a half dozen = 6 | a dozen and a half = 18 | 3 dozen = 36
    two and a half dozen = 30 | a couple = 2 | a couple hundred = 200 | a couple of dozen = 24
    twenty-five hundred = 2500 | twelve hundred and fifty = 1250 | one fifty = 150 | two seventy one = 271
    nineteen eighty five = 1985 | one oh five = 105 | one fifty thousand = 150000 | two seven one = 271
    1.5 million = 1500000 | 2k = 2000 | 2.5k = 2500 | 2K = 2000 | a grand = 1000 | five grand = 5000 | 3 mil = 3000000
    a million = 1000000 | half a million = 500000 | a quarter of a million = 250000 | a million and a half = 1500000
    two and a half thousand = 2500 | three quarters of a million = 750000 | 2 billion = 2000000000
    1,234,567 = 1234567 | 999,999 = 999999 | 100,100 = 100100 | 120 = 120 | 1001 = 1001 | 0 = 0 | 20000 = 20000
    a hundred and five = 105 | hundred twenty = 120 | a thousand and one = 1001 | two hundred um fifty = 250
    three hundred thousand two hundred = 300200 | three and a half = 3.5 | 2.5 = 2.5 | .5 = 0.5 | 0.25 = 0.25
    half = 0.5 | a half = 0.5 | one half = 0.5 | three quarters = 0.75 | 7 1/2 = 7.5 | 7-1/2 = 7.5 | 10½ = 10.5
    ¾ = 0.75 | 2 3/4 = 2.75 | one and a quarter = 1.25 | 1 1/8 = 1.125 | two point twenty five = 2.25
    two point oh five = 2.05 | 1250.75 = 1250.75 | 3.0 = 3 | twenty and a half = 20.5 | 1 and 1/2 = 1.5
""")


@pytest.mark.parametrize(("said", "value"), AMOUNTS)
def test_an_amount_is_read_alone_and_inside_a_pattern(depot, said, value):
    assert values(depot, said, "Number", "Weight", "Number", decimals=3) == [float(value)]
    assert values(depot, f"about {said} kilos on friday", "Weight", decimals=3) == [float(value)]


@pytest.mark.parametrize(
    ("words", "decimals", "result"),
    [
        ("three and a half", 0, "whole"),
        ("twelve dollars and fifty cents", 0, "whole"),
        ("twelve dollars and fifty cents", 2, 12.5),
        ("two point five five", 1, "places"),
        ("one third", 2, "places"),
        ("twelve fifty", 2, [12.5, 1250]),
        ("minus five", 0, "unclear"),
        ("three or four", 0, "unclear"),
        ("two large and a small", 0, 3),
        ("my son is five", 0, 5),
        ("give me two tickets", 0, 2),
        ("with two bags", 0, 2),
        ("2", 0, 2),
        ("2.5", 1, 2.5),
    ],
)
def test_what_a_number_slot_takes(words, decimals, result):
    assert resolved(words, decimals) == result


def test_decimals_are_said_and_can_be_written_in_a_task_file():
    assert [Number().say(value) for value in (2.5, 20.0, 0.00001)] == [
        "two point five",
        "twenty",
        "zero point zero zero zero zero one",
    ]
    assert not Number().why_never("2.5", (1, 3))
    assert Number().why_never("3.5", (1, 3))


def test_a_written_fraction_can_be_told_from_a_date():
    assert typed_words("3/4")[0] == ["march", "fourth"]
    assert typed_words("3/4 of a tank")[0][:2] == fractions_in_words("3/4").split() == ["three", "quarters"]


def test_an_own_type_gets_the_numbers_as_meant():
    assert numbers_in("two dozen or two and a half kilos by seven thirty".split()) == [24, 2.5, 7, 30]


@pytest.mark.parametrize(
    "said", ["35", "route 35", "route two seventy one", "route 271", "route two seven one", "route 2.5", "route 205"]
)
def test_part_of_a_number_is_no_listed_value(depot, said):
    assert "Route" not in dict(heard(depot, said, "Route")[0])


def test_words_that_no_type_reads_are_dropped_with_their_number(depot):
    assert "Room" not in dict(heard(depot, "room 120", "Room")[0])
    assert "Seats" not in dict(heard(depot, "a table for seven thirty")[0])


@pytest.mark.parametrize(
    ("said", "wanted"),
    [
        ("June 3rd for 2 people", {"Date": "june third", "Seats": "for two people"}),
        ("room 12 for 3 people", {"Room": "room twelve", "Seats": "for three people"}),
        ("at 7 30", {"Time": "at seven thirty"}),
        ("route 5 10:30 am", {"Route": "5", "Time": "ten thirty a m"}),
        ("route 30 5 kilos", {"Route": "30", "Weight": "five kilos"}),
        ("at 7:30 2 kilos", {"Time": "at seven thirty", "Weight": "two kilos"}),
        ("two twelve inch pizzas", {"Size": "large"}),
        ("three quarter pounder pizzas", {"Size": "large"}),
        ("for 25 people", {"Seats": "for twenty five people"}),
        ("for two dozen people", {"Seats": "for two dozen people"}),
        ("a pair", {"Seats": "2"}),
    ],
)
def test_each_number_goes_to_its_own_concept(depot, said, wanted):
    assert dict(heard(depot, said)[0]).items() >= wanted.items()


def test_alternatives_and_bounds_stay_outside(depot, travel):
    assert values(depot, "3 or 4", "Number", "Number") == [3, 4]
    assert values(depot, "between two hundred and three hundred", "Number", "Number") == [200, 300]
    assert ("Max_Price", "three hundred dollars") in heard(travel, "at least $300")[0]
    assert ("Max_Price", "four hundred dollars") in heard(travel, "over 400 dollars")[0]


PRICES = table("""
    under $250 = 250 | for under four hundred and fifty dollars = 450 | under $1.2k = 1200 | under 2k = 2000
    under a grand = 1000 | less than twenty-five hundred = 2500 | under one fifty = 150 | 250$ max = 250
    max three fifty dollars = 350 | budget is 1,250 = 1250 | under 500 one way = 500 | under five hundred one way = 500
    under 200 2 people = 200 | under 300 and 2 adults = 300 | under $12,500 = 12500 | a couple hundred bucks = 200
    under 500 first class = 500 | no more than two grand = 2000 | under $99 = 99 | up to $1.5 million = 1500000
""")


@pytest.mark.parametrize(("said", "value"), PRICES)
def test_a_price_is_whole_inside_a_request(travel, said, value):
    assert values(travel, f"from Boston to Denver on Friday {said}", "Max_Price") == [int(value)]


@pytest.mark.parametrize("said", ["between 100 and 200 dollars", "100 to 200 dollars", "$100-$200", "100-200 bucks"])
def test_a_range_of_prices_is_two_amounts(travel, said):
    concepts = heard(travel, f"a hotel in Denver {said}")[0]
    assert [resolved(value) for name, value in concepts if name not in ("Hotel", "City")] == [100, 200]


@pytest.mark.parametrize(("said", "last"), [("between 3 and 4", 4), ("from 5 to 6", 6), ("10 to 12", 12)])
def test_a_range_with_a_unit_is_no_time(travel, depot, said, last):
    for parser, unit, name in (
        (travel, "stars", "Stars"),
        (travel, "people", "Passengers"),
        (depot, "kilos", "Weight"),
    ):
        assert values(parser, f"{said} {unit}", name) == [last]
        assert "Time" not in dict(heard(parser, f"{said} {unit}")[0])


def test_a_typed_time_does_not_run_into_a_party(travel):
    assert values(travel, "to Denver on Friday at 7:30 2 people", "Passengers") == [2]


def test_a_length_of_stay_is_whole(travel):
    dates = [value for name, value in heard(travel, "a hotel in Denver for 120 nights")[0] if name == "Date"]
    assert [date.removeprefix("for ") for date in dates] == ["one hundred twenty nights"]


PARTIES = table("""
    me and my wife and two kids = 4 | for my wife and me and our two kids = 4 | me and two friends = 3
    two adults and a child = 3 | the three of us = 3 | 2 ppl = 2 | me, my wife and our 3 children = 5
    my wife and I = 2 | for my husband and I and our son = 3 | myself and a colleague = 2 | just me = 1
    2 adults 2 kids = 4 | 2 adults, 1 child and an infant = 4 | me plus two = 3 | me + 1 = 2 | me and my parents = 3
    me and my wife and son = 3 | with my wife = 2 | with my wife and two kids = 4 | with three friends = 4
    me and 3 other people = 4 | me and two of my friends = 3 | me and a couple of friends = 3 | two couples = 4
    4 people, 2 adults and 2 kids = 4 | three people including me = 3 | me and my 2 year old = 2 | a family of five = 5
    two adults and a 5 year old = 3 | two adults with a baby = 3 | me and my little brother = 2 | both of us = 2
    my mom, my dad and me = 3 | me and my mother in law = 2 | one adult and two children = 3 | me and my boss = 2
    two friends and me = 3 | me and one other person = 2 | a couple of tickets = 2 | the two of us and our daughter = 3
    for two adults and I want a nonstop = 2 | get me two adult tickets = 2 | an adult and a child = 2
    just me and my son = 2 | two people and a baby = 3 | for my wife and two kids = 3 | me and my two 5 year olds = 3
""")


@pytest.mark.parametrize(("said", "value"), PARTIES)
def test_a_party_adds_up(travel, said, value):
    for text in (said, f"from Boston to Denver on Friday {said}"):
        assert values(travel, text, "Passengers") == [int(value)]


@pytest.mark.parametrize(
    "said",
    [
        "me and the kids",
        "me and my wife and kids",
        "me and my family",
        "with my friends",
        "two adults and the children",
        "my wife and I and the kids",
        "5 people 2 adults 2 kids",
        "I'm visiting my sister and I need a flight",
        "to Denver to stay with my sister",
        "a car with a child seat",
    ],
)
def test_a_party_of_unknown_size_gets_no_number(travel, said):
    assert set(values(travel, said, "Passengers")) <= {"unclear"}


def test_typed_shorthand(travel):
    assert dict(heard(travel, "2 ppl biz class")[0]) == {"Passengers": "two ppl", "Cabin": "business"}
