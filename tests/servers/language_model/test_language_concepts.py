import itertools
import math
import random

import pytest

from servers.dialogue.server import Dialogue
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.language_model.concepts import ConceptModel
from servers.language_model.states import answers_by_state
from servers.messages.acts import CallerInput, CallFacts
from servers.parser.server import Parser
from servers.phoenix import output
from servers.phoenix.reader import read_grammar
from servers.phoenix.search import Parser as Search

NOW = "2019-03-01T09:00"


@pytest.fixture(scope="module")
def coffee():
    return Parser("coffee")


@pytest.fixture(scope="module")
def travel():
    return Parser("travel")


def score(parser, text, state=""):
    return parser.rescore([text], state).measures[0]["log_probability"]


def small_model(write, text):
    grammar = read_grammar(write("a.gra", text))
    grammar.frames["F"] = [name for name, net in grammar.nets.items() if not net.is_macro]
    return ConceptModel(grammar, {"asked": ["B"]})


@pytest.mark.parametrize("state", ["", "asked"])
def test_all_strings_together_have_a_probability_of_one(write, state):
    model = small_model(
        write, "[A]\n\t(a *[B])\n;\n[B]\n\t(+b)\n\t(a b </s>)\n;\n[both]\n\t(X X)\nX\n\t([A])\n\t([B])\n;"
    )
    strings = [words for length in range(12) for words in itertools.product("ab", repeat=length)]
    # The rest is in longer strings and unknown words.
    assert 0.97 < sum(map(math.exp, model.log_probabilities(strings, state))) < 1


def test_recursive_and_empty_nets_are_scored(write):
    model = small_model(write, "[A]\n\t(a [A])\n\t(+*[B] c)\n;\n[B]\n\t(*b)\n;")
    assert -10 < model.log_probabilities(["a a b c".split()])[0] < 0
    assert math.isfinite(model.log_probabilities([["a"] * 1000])[0])


@pytest.mark.parametrize("text", ["", "zorblat", "with with with", "x" * 5000, "large " * 500, "<s> </s> <any>"])
def test_any_string_has_a_finite_score(coffee, text):
    assert -math.inf < score(coffee, text) < 0


@pytest.mark.parametrize(
    ("likelier", "other"),
    [
        ("a latte with skim milk", "a latte with skim ounce"),
        ("can i get a large mocha", "can i a get large mocha"),
        ("a large dark roast latte", "a large twelve ounce latte"),
        ("a mocha with cream and sugar", "a mocha with cream and milk"),
    ],
)
def test_whole_parses_without_repeats_are_likelier(coffee, likelier, other):
    assert score(coffee, likelier) > score(coffee, other) + 2


def test_a_concept_may_come_twice_within_different_slots(travel):
    assert score(travel, "from boston to denver") > score(travel, "from boston to") + score(travel, "denver")


def test_the_prompt_favours_its_answer_but_allows_a_whole_request(travel):
    origin, whole = "ask:Trip.origin", "i need a flight from boston to denver tomorrow"
    assert score(travel, "boston", origin) > score(travel, "boston", "confirm") + 2
    assert score(travel, "yes", "confirm") > score(travel, "yes", origin) + 2
    assert score(travel, "yes", "no such state") == score(travel, "yes")
    for state in answers_by_state(Domain("travel").task):
        is_elsewhere = ":" in state and ":Trip." not in state
        assert score(travel, whole, state) > score(travel, whole) - (4 if is_elsewhere else 2)


def test_the_frame_in_focus_favours_its_own_sentences(travel):
    flight, hotel = "i need a flight to boston", "i need a hotel in boston"
    assert score(travel, flight, "ask:Trip.destination") > score(travel, flight, "ask:Hotel.hotel_city") + 1
    assert score(travel, hotel, "ask:Hotel.hotel_city") > score(travel, hotel, "ask:Trip.destination") + 1


def test_a_value_that_is_asked_for_is_likeliest_alone_and_as_its_slot_says_it(travel):
    assert score(travel, "boston", "ask:Trip.origin") > score(travel, "heathrow", "ask:Trip.origin") + 2
    assert score(travel, "oregon", "which:Trip.origin") > score(travel, "london", "which:Trip.origin") + 1
    assert score(travel, "four one two six", "ask:Recall.pin") > score(travel, "pin four one two six", "ask:Recall.pin")


def test_a_change_is_expected_with_its_new_value(travel):
    assert (
        score(travel, "change the date to friday", "confirm") > score(travel, "change the date friday", "confirm") + 3
    )


def test_a_region_is_expected_when_a_city_is_clarified(travel):
    assert score(travel, "maine", "which:Trip.origin") > score(travel, "maine", "ask:Trip.origin") + 3


def test_coverage_and_pieces_are_the_parsers(travel):
    search, draw = Search(load_grammar(Domain("travel"))), random.Random(0)
    phrases = "from|to|boston|new york|i want|a return|next|right|the|fifth|of may|at nine|zorblat|help|no".split("|")
    texts = [" ".join(draw.choices(phrases, k=draw.randint(1, 7))) for _ in range(300)]
    for text, measure in zip(texts, travel.rescore(texts).measures, strict=True):
        parse, length = search.parse(text.split()), len(text.split())
        covered = len(output.covered_words(parse))
        assert (measure["coverage"], measure["pieces"]) == (covered / length, len(parse.slots) + length - covered)


def test_the_state_follows_the_last_prompt(coffee):
    dialogue = Dialogue("coffee")
    reply = dialogue.begin(CallFacts(NOW))
    states = [reply.dialogue_state]
    for text in ("a mocha", "large", "no"):
        parsed = coffee.parse(text)
        said = CallerInput(parsed.tokens, parsed.concepts, parsed.coverage)
        reply = dialogue.hear(CallFacts(NOW), said, reply.context)
        states.append(reply.dialogue_state)
    assert states == ["ask:Order.coffeeDrink", "ask:Order.size", "confirm", "change"]
    assert set(states) < answers_by_state(Domain("coffee").task).keys()
