"""The engine called directly, and whole conversations in a domain of several frames."""

import copy
import dataclasses

import msgpack
import pytest
from support import make_domain, talk

import hubbub
from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.engine import Failure, Opening, Result, step
from servers.dialogue.report import turn_of
from servers.domain.files import Domain

NOW = "2019-03-01T09:00"


def heard(confidence=1.0, sure=1.0, **values):
    concepts = [{"name": n, "value": v, "words": [0], "children": [], "confidence": sure} for n, v in values.items()]
    return CallerTurn(["word"], concepts, 1.0 if values else 0.0, confidence)


@pytest.fixture
def converse():
    task = Domain("coffee").task

    def run(*events):
        outcome = step(task, None, Opening(), NOW)
        for event in events:
            context = msgpack.unpackb(msgpack.packb(outcome.context))
            before = copy.deepcopy(context)
            outcome = step(task, context, event, NOW)
            assert context == before
        return outcome, turn_of(task, outcome)

    return run


@pytest.mark.parametrize("command", ["Goodbye", "Restart", "Yes"])
def test_what_cannot_be_taken_back_is_not_done_on_a_doubt(converse, command):
    outcome, turn = converse(heard(Size="large", Coffee_Drink="mocha"), heard(sure=0.4, **{command: "word"}))
    assert [act["act"] for act in outcome.acts] == ["not_understood", "confirm"]
    assert (turn["state"], turn["done"]) == ({"coffeeDrink": "mocha", "size": "large"}, False)


def test_a_doubtful_value_is_confirmed_before_anything_is_asked(converse):
    doubtful = heard(sure=0.4, Size="large")
    _, turn = converse(doubtful)
    assert (turn["act"], turn["asks"], turn["state"]) == ("confirm", "size", {"size": "large"})
    assert converse(doubtful, heard(Yes="yes"))[1]["asks"] == "coffeeDrink"
    assert converse(doubtful, doubtful)[1]["asks"] == "coffeeDrink"
    assert converse(doubtful, heard(No="no"))[1]["state"] == {}


def test_refusing_a_doubtful_value_brings_back_the_old_one(converse):
    _, turn = converse(heard(Size="small"), heard(sure=0.4, Size="large"), heard(No="no"))
    assert turn["state"] == {"size": "small"}


def test_odds_and_ends_are_not_believed_for_the_yes_among_them(converse):
    assert converse(heard(0.35, 0.1, Yes="yes", Size="large"))[1]["rejected"]
    assert converse(heard(0.45, 0.6, Help="what can i say", Size="large"))[1]["rejected"]
    assert not converse(heard(0.35, 0.4, Yes="yes", Size="large"))[1]["rejected"]


def test_a_faint_no_stops_a_read_back_and_a_faint_value_does_not(converse):
    def over_the_prompt(**values):
        faint = dataclasses.replace(heard(0.6, 0.3, **values), live=True, interrupted=True)
        return converse(heard(Size="large", Coffee_Drink="mocha"), faint)[1]["act"]

    assert (over_the_prompt(No="no"), over_the_prompt(Size="small")) == ("change", "ignore")


@pytest.mark.parametrize(
    ("sure", "values", "act"),
    [(0.3, {"Size": "small"}, "confirm"), (0.2, {"Size": "small"}, "ignore"), (0.7, {"Another": "and then"}, "ignore")],
)
def test_a_doubtful_value_that_is_still_missing_stops_a_prompt_and_is_confirmed(converse, sure, values, act):
    over_the_prompt = dataclasses.replace(heard(0.6, sure, **values), live=True, interrupted=True)
    assert converse(heard(Coffee_Drink="mocha"), over_the_prompt)[1]["act"] == act


def test_an_unbelieved_utterance_changes_nothing(converse):
    outcome, turn = converse(heard(confidence=0.1, Size="large"))
    assert [act["act"] for act in outcome.acts] == ["not_understood", "prompt"]
    assert turn["state"] == {}


def test_a_yes_with_a_new_value_is_read_back_again(converse):
    outcome, turn = converse(heard(Size="small", Coffee_Drink="latte"), heard(Yes="yes", Size="large"))
    assert (outcome.request, turn["act"], turn["state"]["size"]) == (None, "confirm", "large")


def test_nothing_is_acknowledged_until_it_is_saved(converse):
    order = heard(Size="small", Coffee_Drink="latte"), heard(Yes="yes")
    first = converse(*order)[0].request
    assert first.key == "record"
    outcome, turn = converse(*order, Failure())
    assert ([act["act"] for act in outcome.acts], turn["done"]) == (["trouble"], False)
    assert converse(*order, Failure(), heard(Yes="yes"))[0].request == first
    outcome, turn = converse(*order, Result({"reference": "X"}))
    assert ([act["act"] for act in outcome.acts], turn["done"]) == (["saved", "close"], True)


def test_a_fairly_sure_value_is_said_back_and_a_no_takes_it_away(converse):
    outcome, turn = converse(heard(sure=0.7, Size="large"))
    assert [act["act"] for act in outcome.acts] == ["echo", "prompt"]
    assert [act["act"] for act in converse(heard(sure=0.95, Coffee_Drink="mocha"))[0].acts] == ["prompt"]
    assert (turn["state"], converse(heard(sure=0.7, Size="large"), heard(No="no"))[1]["state"]) == (
        {"size": "large"},
        {},
    )


def test_a_no_with_a_value_refuses_one_and_takes_the_other(converse):
    _, turn = converse(heard(sure=0.4, Size="large"), heard(No="no", Coffee_Drink="mocha"))
    assert turn["state"] == {"coffeeDrink": "mocha"}


def test_a_refused_value_is_not_believed_again_and_the_next_best_is_tried(converse):
    refusal = heard(Coffee_Drink="mocha"), heard(sure=0.4, Size="large"), heard(No="no")
    again = heard(sure=0.8, Size="large")
    assert converse(*refusal, again)[1]["act"] == "confirm"
    again.nbest = [heard(Size="large").concepts, heard(Size="small").concepts]
    _, turn = converse(*refusal, again)
    assert (turn["act"], turn["asks"], turn["state"]["size"]) == ("confirm", "size", "small")


def test_after_a_miss_a_faint_answer_is_checked_and_a_faint_yes_twice_is_believed(converse):
    faint, other = heard(0.1, 0.1, Coffee_Drink="mocha"), heard(0.1, 0.1, Roast="dark roast")
    assert [converse(*events)[1]["act"] for events in ([faint], [heard(), faint], [heard(), other])] == [
        "prompt",
        "confirm",
        "prompt",
    ]
    order, yes = heard(Size="small", Coffee_Drink="mocha"), heard(0.1, 0.1, Yes="yes")
    assert [bool(converse(order, *[yes] * times)[0].request) for times in (1, 2)] == [False, True]


def test_confirming_and_refusing_for_ever_ends_too(converse):
    rounds = [heard(sure=0.4, Coffee_Drink="mocha"), heard(No="no")] * 7
    assert converse(*rounds)[1]["done"]


def test_a_live_caller_is_offered_the_keypad(converse):
    miss = CallerTurn(["some", "other", "words", "here"], live=True)
    assert [converse(*[miss] * count)[1]["hint"] for count in range(1, 5)] == [None, "rephrase", "example", "keypad"]


def test_a_call_goes_on_under_a_task_that_has_lost_a_slot(converse):
    outcome, _ = converse(heard(Size="large", Roast="dark roast"), heard(sure=0.4, Coffee_Drink="mocha"))
    task = Domain("coffee").task
    del task.first.slots["roast"], task.first.slots["coffeeDrink"]
    turn = turn_of(task, step(task, outcome.context, heard(Yes="yes"), NOW))
    assert (turn["act"], turn["state"]) == ("confirm", {"size": "large"})


LIBRARY = {
    "desk.task": """
Table: books "books.csv"
List: [Author] "select author from books"
Frame: Search
  Query: "select title as label from books where $[where] order by title"
  [author]+
    Prompt: "Which author?"
    Sql: "author = '!'"
  [year]
    Sql: "year > !"
    Type: number
Frame: Visit
  Save: visit
  [day]+
    Type: date
  [hour]+
    Type: time
""",
    "desk.gra": "[Visit]\n\t(a visit)\n;\n[Year]\n\t(since year [Number])\n;\n",
    "books.csv": "title,author,year\n" + "".join(f"Book {letter},Ann Lee,{n}\n" for n, letter in enumerate("ABCD")),
}


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    with hubbub.System(make_domain(tmp_path_factory.mktemp("desk"), LIBRARY)) as system:
        yield system


def test_a_query_is_presented_paged_narrowed_and_left(desk):
    call = desk.call()
    assert call.say("Ann Lee").say == "I found four matches. Book A. Book B. Book C. Would you like to hear more?"
    assert call.say("yes").results == [{"label": "Book D"}]
    assert call.say("since year one").say == "Year one. I found two matches. Book C. Book D. Anything else?"
    assert call.say("no").done


def test_the_caller_moves_the_focus_and_the_system_returns_to_what_is_missing(desk):
    call = desk.call()
    assert call.say("a visit").say == "What is the day?"
    assert call.say("tomorrow").asks == "hour"
    turn = call.say("seven")
    assert turn.say.startswith("That is saved.")
    assert (turn.asks, turn.done) == ("author", False)


def test_a_query_that_was_answered_is_not_read_again_after_another_frame(desk):
    assert talk(desk.call(), "Ann Lee", "a visit", "tomorrow at 3").done


@pytest.mark.parametrize("number", ["2.5", "-3"])
def test_a_number_that_is_not_whole_is_refused(desk, number):
    assert talk(desk.call(), "Ann Lee", f"since year {number}").state == {"author": "Ann Lee"}


@pytest.mark.parametrize(("said", "time"), [("eight", "20:00"), ("six", "18:00"), ("eight a m", None), ("three", None)])
def test_opening_hours_settle_the_half_of_the_day(tmp_path, said, time):
    hours = "Type: time\n", "Type: time\n    Range: 17 22\n"
    with hubbub.System(make_domain(tmp_path, LIBRARY, task=hours)) as system:
        call = system.call(now=NOW)
        talk(call, "a visit", f"at {said}")
        assert call.say("where were we").state.get("hour") == time


def test_options_wait_for_their_conditions_and_are_chosen_by_label_from_any_page(tmp_path):
    options = (
        "Frame: Visit",
        '  [book]+\n    Options: "select title as label from books where $[where]"\nFrame: Visit',
    )
    with hubbub.System(make_domain(tmp_path, LIBRARY, task=options)) as system:
        call = system.call(now="2019-03-01T09:00")
        assert call.greeting.asks == "author"
        assert talk(call, "Ann Lee", "book D").state["book"] == "Book D"
