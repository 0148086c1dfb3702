"""Searches, steps and open patterns, in a domain written as an outsider would write it."""

import random

import pytest
from support import make_domain, run, talk

import hubbub
from hub.errors import HubbubError
from servers.parser.server import Parser

KITCHEN = {
    "kitchen.task": """\
Table: dishes "dishes.csv"
Table: steps "steps.csv"
List: [Dish_Name] "select name from dishes"
List: [Country] "select distinct country from dishes"
Frame: Dishes
  Prompt: "What are you looking for?"
  Query: "select name as label, country, minutes from dishes where $[where]"
  Page: 2
  Group: country
  Tells: minutes "how long does it take"
  [country]
    Sql: "country = '!'"
  [ingredient]
    Lookup: "select distinct main as value, main != '!' as guess from dishes where main like substr('!', 1, 3) || '%'"
    Sql: "main = '!'"
    [Words]*
    [Food]*
Frame: Recipe
  Called: "cook"
  Query: "select text as label, heat from steps where dish = [dish] and size = [pan] order by number"
  Steps: yes
  Tells: heat "how hot"
  [dish]+
    Prompt: "Which dish?"
    Points: Dishes label
    [Dish_Name]*
  [size]+
    Default: "small"
  [pan]+
    Options: "select distinct size as label from steps where dish = [dish] and size = [size]"
    Assume: yes
    Holds: [dish]
""",
    "kitchen.gra": """\
[Dishes]
	(do you have *anything)
;
[Ingredient]
	(with [Food] ...)
	(with ...)
;
[Food]
	(rice)
	(beans)
;
[Size]
	(small)
	(large)
;
""",
    "dishes.csv": "name,country,main,minutes\nRisotto,Italy,rice,30\nMinestrone,Italy,beans,50\n"
    "Arancini,Italy,rice,45\nPaella,Spain,rice,60\n",
    "steps.csv": "dish,size,number,text,heat\nPaella,small,1,Fry,high\nPaella,small,2,Simmer,low\n"
    "Paella,small,3,Rest,off\n",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("kitchen"), KITCHEN)


@pytest.fixture(scope="module")
def system(folder):
    with hubbub.System(folder) as running:
        yield running


@pytest.fixture
def call(system):
    with system.call() as open_call:
        yield open_call


def labels(turn):
    return [row["label"] for row in turn.results]


def test_many_rows_are_counted_and_then_read_on_request(call):
    assert call.say("with rice").say.startswith("Rice. I found three matches. By country, the most are in Italy and")
    assert labels(call.say("yes")) == ["Risotto", "Arancini"]
    assert labels(call.say("more")) == ["Paella"]


def test_a_fragment_narrows_and_a_whole_question_begins_anew(call):
    assert talk(call, "with rice", "Italy").state == {"country": "Italy", "ingredient": "rice"}
    assert call.say("do you have anything with beans").state == {"ingredient": "beans"}


def test_a_question_is_about_the_row_that_was_picked(call):
    turn = talk(call, "Italy with rice", "the second one", "how long does it take")
    assert turn.say.startswith("The minutes is forty five.")


def test_a_search_that_finds_nothing_keeps_what_was_looked_up(call):
    turn = call.say("Spain with beans")
    assert (turn.state, labels(turn)) == ({"ingredient": "beans"}, ["Minestrone"])
    assert "I found nothing that matches. I'll leave out the country." in turn.say


def test_a_near_miss_is_offered_and_is_no_value_until_it_is_accepted(call):
    turn = call.say("with ricotta")
    assert (turn.say, turn.state) == ("I don't know ricotta. Do you mean rice?", {})
    assert call.say("yes").state == {"ingredient": "rice"}


def test_the_call_returns_to_the_first_frame_until_the_caller_says_no(call):
    assert talk(call, "Italy with rice", "no").say == "What else can I do for you?"
    assert call.say("no").done


@pytest.mark.parametrize("replies", [["that's all"], ["zork"] * 5], ids=["taken back", "given up"])
def test_the_open_question_follows_a_question_about_one_slot(call, replies):
    assert call.say("change the country").asks == "country"
    turn = talk(call, *replies)
    assert (turn.error, turn.act, turn.asks) == (None, "prompt", None)
    assert "What else can I do for you?" in turn.say


def test_steps_are_followed_one_at_a_time(call):
    turn = talk(call, "Spain", "cook that one")
    assert (turn.state, labels(turn)) == (
        {"dish": "Paella", "size": "small", "pan": "small"},
        ["Fry", "Simmer", "Rest"],
    )
    assert labels(call.say("next")) == ["Simmer", "Rest"]
    assert labels(call.say("go back")) == ["Fry", "Simmer", "Rest"]
    assert call.say("large").state["pan"] == "small"


def test_chatter_does_not_end_the_steps(call):
    assert labels(talk(call, "cook paella", *["la la la"] * 9)) == ["Fry", "Simmer", "Rest"]


def shape(concepts):
    return [(c["name"], shape(c["children"]) or c["value"]) for c in concepts]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("with rice", [("Ingredient", [("Food", "rice")])]),
        ("with wild rice", [("Ingredient", [("Food", "rice"), ("Words", "wild rice")])]),
        ("with rice noodles please", [("Ingredient", [("Food", "rice"), ("Words", "rice noodles")])]),
        ("with goat cheese Spain", [("Ingredient", [("Words", "goat cheese")]), ("Country", "Spain")]),
        ("with Italy style ham", [("Ingredient", [("Words", "italy style ham")])]),
        ("with rice with luck", [("Ingredient", [("Food", "rice")])]),
        ("with", []),
        ("goat cheese", []),
    ],
)
def test_an_open_pattern_takes_the_skipped_words(folder, text, expected):
    assert shape(Parser(str(folder)).parse(text).concepts) == expected


def test_bare_words_are_taken_only_where_they_are_asked_for_and_are_not_beside_a_command(folder):
    parser, asked = Parser(str(folder)), ["Words", "Food"]
    assert shape(parser.parse("no goat cheese", expect=asked).concepts)[1:] == [("Words", "goat cheese")]
    assert [c["name"] for c in parser.parse("gosh start over", expect=asked).concepts] == ["Restart"]


def test_an_open_pattern_with_nothing_after_it_is_not_the_end_of_a_turn(folder):
    words = [{"word": word, "start": 0, "end": 0} for word in ("spain", "with")]
    assert Parser(str(folder)).parse("spain with", words).complete is False


def test_no_order_of_turns_brings_an_error_or_an_empty_reply(system):
    lines = (
        "with rice|with beans|with ricotta|with zork|Italy|Spain|do you have anything|cook|cook that one|paella|"
        "large|small|yes|no|next|more|go back|the second one|tell me more|how hot|how long does it take|never mind|"
        "risotto|start over|repeat|help|where were we|change the dish|any country|not Italy|zork|hold on"
    ).split("|")
    for seed in range(25):
        said = random.Random(seed).choices(lines, k=14)
        with system.call() as call:
            assert all(turn.say and not turn.error for turn in map(call.say, said)), said


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"task": ("  Page: 2", "  Page: 9")}, "expected Page: a number from 1 to 5"),
        ({"task": ("Group: country", "Group: county")}, "has no column county; did you mean country"),
        ({"task": ("  Page: 2", "  Save: dish")}, "needs a Query:, and no Confirm: or Save:"),
        ({"task": ("Points: Dishes", "Points: Dish")}, "there is no frame Dish"),
        ({"task": ('Default: "small"', "Assume: yes")}, "which need Options:"),
        ({"task": ("Frame: Dishes", "Zone: \"select 'Paris'\"\nFrame: Dishes")}, "Paris is not a time zone"),
        ({"gra": ("(with ...)", "(... with)")}, "it goes last"),
    ],
)
def test_mistakes_are_named(tmp_path, change, cause):
    with pytest.raises(HubbubError, match=cause):
        hubbub.System(make_domain(tmp_path, KITCHEN, **change)).close()


def test_any_saved_slot_can_be_tallied(tmp_path):
    db = f"sqlite:///{tmp_path}/orders.db"
    run("chat", "coffee", "--db", db, stdin="a large mocha\nyes\n/new\na small mocha\nyes\n/new\na large latte\nyes")
    assert [(c["value"], c["count"]) for c in run("tally", "coffee", "--db", db)[1]] == [("mocha", 2), ("latte", 1)]
    assert run("tally", "coffee", "--db", db, "--by", "size")[1][0] == {"value": "large", "label": "large", "count": 2}
