"""Domains that have examples and no grammar. No turn here is one of the examples."""

import os

import pytest
from conftest import NOW
from support import SHOP, files_in, make_domain, run

import hubbub
from servers.domain.files import Domain
from servers.learning.encoder import MiniLM
from servers.parser.accuracy import Examiner
from servers.parser.base import Question
from servers.parser.server import Parser

FERRY = {
    "ferry.task": """\
Learn: "nlu.txt"
Table: ports "ports.csv"
List: [Origin] "select name from ports"
List: [Destination] "select name from ports"

Frame: Crossing
  Confirm: "Shall I book that?"
  Save: crossing
  [origin]+
    Prompt: "From where?"
  [destination]+
    Prompt: "To where?"
  [time]+
    Type: time
    Prompt: "At what time?"
  [party]+
    Type: number
    Prompt: "For how many?"
  [day]
    Type: date
  [passenger]
    Type: name
""",
    "ports.csv": "name\nDover\nCalais\nCork\nSaint Malo\nOslo\n",
    "nlu.txt": """\
## intent: crossing
I want to sail from [Dover](origin) to [Calais](destination)
a ferry to [Cork](destination) for [three](party) people
we are leaving [Oslo](origin) on [Monday](day)
get me to [Saint Malo](destination) by [noon](time)
I'm in [Calais](origin) and I need to reach [Dover](destination)
[two](party) tickets from [Cork](origin) at [9 am](time)
can you help me find a boat to [Oslo](destination)
book it for [Anna Schmidt](passenger)
change it from 4 pm to [6 pm](time)
move the booking from 10:30 to [11:15](time)
I have a cabin on deck 7
we were told to wait at gate 4
no thanks, goodbye
## intent: operator
get me the harbour office
I'd like a word with your staff
""",
}
FRIDAY, SATURDAY, TUESDAY, THURSDAY = (f"2019-03-0{day}" for day in (8, 2, 5, 7))


@pytest.fixture(scope="module")
def ferry_folder(tmp_path_factory):
    MiniLM()
    return make_domain(tmp_path_factory.mktemp("ferry"), FERRY)


@pytest.fixture(scope="module")
def ferry(ferry_folder):
    with hubbub.System(ferry_folder) as system:
        yield system


@pytest.fixture(scope="module")
def salon_folder(tmp_path_factory):
    return make_domain(tmp_path_factory.mktemp("salon"), files_in("docs/reference/examples.md"))


@pytest.fixture(scope="module")
def salon(salon_folder):
    with hubbub.System(salon_folder) as system:
        yield system


def after(system, turns):
    with system.call(now=NOW) as call:
        return [call.say(text) for text in turns.split(" / ")][-1]


@pytest.mark.parametrize(
    ("turns", "state"),
    [
        ("I'm heading to Oslo", {"destination": "Oslo"}),
        ("to Dover from Saint Malo please", {"origin": "Saint Malo", "destination": "Dover"}),
        ("Cork to Calais", {"origin": "Cork", "destination": "Calais"}),
        ("Dover / Cork", {"origin": "Dover", "destination": "Cork"}),
        ("Dover / we'd be departing from Cork", {"origin": "Cork"}),
        ("Dover / no, Cork", {"origin": "Cork"}),
        ("from Dover, sorry, Cork to Oslo", {"origin": "Cork", "destination": "Oslo"}),
        ("Dover / Oslo / not Dover, Calais", {"origin": "Calais", "destination": "Oslo"}),
        ("Dover / Oslo / change the origin to Cork", {"origin": "Cork", "destination": "Oslo"}),
        ("could you change mine from 3 pm to 5 pm", {"time": "17:00"}),
        ("at 7 pm, sorry, 8", {"time": "20:00"}),
        ("Dover / Oslo / 8 on Friday", {"origin": "Dover", "destination": "Oslo", "time": "08:00", "day": FRIDAY}),
        ("Dover / Oslo / 10 is fine", {"origin": "Dover", "destination": "Oslo", "time": "10:00"}),
        ("Dover / Oslo / we are a party of 10", {"origin": "Dover", "destination": "Oslo", "party": 10}),
        ("Dover / Oslo / 8 people", {"origin": "Dover", "destination": "Oslo", "party": 8}),
        ("it's for me and my two kids", {"party": 3}),
        ("at 7 pm for 4 passengers", {"time": "19:00", "party": 4}),
        ("my cabin is on deck 9", {}),
        ("reserve it for Peter Johnson tomorrow", {"passenger": "Peter Johnson", "day": SATURDAY}),
        ("can you help me find a ferry to Cork", {"destination": "Cork"}),
        ("I want to go to Saint Malo. I will leave on 08 Mar", {"destination": "Saint Malo", "day": FRIDAY}),
    ],
)
def test_new_wording_is_understood(ferry, turns, state):
    turn = after(ferry, turns)
    assert (turn.state, turn.act) == (state, "prompt")
    assert "understand" not in turn.say


def test_an_exclusion_needs_no_example(ferry):
    turn = after(ferry, "to Cork on any day but Friday")
    assert (turn.state, turn.constraints) == ({"destination": "Cork"}, {"day": [{"relation": "not", "value": FRIDAY}]})


@pytest.mark.parametrize("text", ["I'm swamped on Friday", "omit Friday", "the preceding Friday"])
def test_a_strange_word_still_puts_a_value_in_doubt(ferry, text):
    turn = after(ferry, text)
    assert (turn.act, turn.asks) == ("confirm", "day") or "day" not in turn.state


@pytest.mark.parametrize(("answer", "is_saved"), [("yes please", True), ("no", False), ("sail from Dover", False)])
def test_only_a_yes_saves(ferry, answer, is_saved):
    assert after(ferry, f"Dover to Cork at noon for two people / {answer}").done is is_saved


def test_a_goodbye_in_an_example_is_still_a_goodbye(ferry):
    assert after(ferry, "no thanks, goodbye").done


def test_an_intent_gives_a_command(ferry_folder):
    parser = Parser(str(ferry_folder))
    assert [concept["name"] for concept in parser.parse("put me through to the office staff").concepts] == ["Operator"]
    assert parser.parse("how tall is a giraffe").concepts == []


def test_a_clearer_role_has_more_confidence(ferry_folder):
    parser = Parser(str(ferry_folder))
    clear, vague = (parser.parse(text).concepts[-1] for text in ("sail to Cork", "what about Cork"))
    assert clear["confidence"] > 0.85 > vague["confidence"]


@pytest.mark.parametrize(
    ("turns", "frame", "state"),
    [
        ("could I get a trim on Thursday", "Booking", {"service": "haircut", "day": THURSDAY}),
        ("I have to shift my Tuesday visit to Thursday", "Rebooking", {"old_day": TUESDAY, "new_day": THURSDAY}),
        ("I can't make Tuesday, how about Thursday", "Rebooking", {"old_day": TUESDAY, "new_day": THURSDAY}),
        ("is it possible to reschedule / Tuesday", "Rebooking", {"old_day": TUESDAY}),
        ("a perm on Tuesday / can I change the day / Thursday", "Booking", {"service": "perm", "day": THURSDAY}),
        ("a perm / I can't do Tuesday", "Booking", {"service": "perm"}),
        ("a perm / actually I need to reschedule my appointment", "Rebooking", {}),
        ("a perm on Tuesday / yes", "Desk", {}),
        ("who won the world cup", "Desk", {}),
    ],
)
def test_an_intent_enters_its_frame(salon, turns, frame, state):
    turn = after(salon, turns)
    assert (turn.frame, turn.state) == (frame, state)
    assert "understand" not in turn.say or frame == "Desk"


VET = {
    "vet.task": """\
Learn: "nlu.txt"
Frame: Visit
  Confirm: "Is that right?"
  Save: visit
  [reason]+
  [day]+
    Type: date
  [time]+
    Type: time
    Range: 8 17
  [owner]+
    Type: name
Frame: Offers
  [month]+
    Type: date
""",
    "nlu.txt": """\
## intent: visit
my dog needs a [vaccination](reason) on [Monday](day)
can I bring her in for a [checkup](reason) at [3 pm](time)
## intent: offers
what's on
are there any special deals
## intent: weather
will it rain this week
what is the weather forecast
""",
}
BEFORE_THE_NAME = "a checkup on Thursday at 2 pm"


@pytest.fixture(scope="module")
def vet(tmp_path_factory):
    with hubbub.System(make_domain(tmp_path_factory.mktemp("vet"), VET)) as system:
        yield system


@pytest.mark.parametrize(
    ("turns", "slots"),
    [
        (f"{BEFORE_THE_NAME} / John Smith / no, I said Friday", {"day": FRIDAY, "owner": "John Smith"}),
        (f"{BEFORE_THE_NAME} / John Smith / change the time to 11", {"time": "11:00"}),
        (f"{BEFORE_THE_NAME} / can we make it friday instead", {"day": FRIDAY, "owner": None}),
        (f"{BEFORE_THE_NAME} / it's for my son, Diego Alvarez", {"owner": "Diego Alvarez"}),
        (f"{BEFORE_THE_NAME} / Kowalski, Anna Kowalski", {"owner": "Anna Kowalski"}),
        ("she is due for her vaccinations", {"reason": "vaccination"}),
        ("what is the weather forecast for Friday", {"day": None}),
    ],
)
def test_a_value_goes_only_where_it_is_meant(vet, turns, slots):
    state = after(vet, turns).state
    assert {name: state.get(name) for name in slots} == slots


@pytest.mark.parametrize(("text", "frame"), [("what's on", "Offers"), ("bargains", "Visit")])
def test_a_frame_is_entered_by_known_words(vet, text, frame):
    assert after(vet, text).frame == frame


def test_the_open_question_is_not_called_by_its_frames_name(salon):
    assert "desk" not in after(salon, "blorp / blorp / blorp").say.lower() + after(salon, "blorp / blorp").say.lower()


@pytest.mark.parametrize(
    ("answer", "frame", "state"),
    [
        ("the first one", "Booking", {"day": TUESDAY}),
        ("rebooking", "Rebooking", {"old_day": TUESDAY}),
        ("I want to reschedule", "Rebooking", {"old_day": TUESDAY}),
        ("no", "Desk", {}),
    ],
)
def test_a_value_that_several_frames_could_take_waits_for_one(salon, answer, frame, state):
    assert after(salon, "Tuesday").say == "Do you mean booking or rebooking?"
    turn = after(salon, f"Tuesday / {answer}")
    assert (turn.frame, turn.state, turn.act) == (frame, state, "prompt")


def test_the_call_ends_at_the_open_question(salon):
    assert after(salon, "a perm on Tuesday / yes / no thanks").done


def test_simulated_callers_use_the_examples(salon_folder):
    status, lines, _ = run("simulate", salon_folder, "--calls", 8, "--habits", 0)
    assert status == 0
    assert lines[-1]["completed"] >= 7


def test_examples_beside_a_grammar(tmp_path):
    files = {**SHOP, "nlu.txt": "pop [two](count) [apples](fruit) in the bag\nI live at number 9\nI live in flat 4"}
    folder = make_domain(tmp_path, files, task=("Frame:", 'Learn: "nlu.txt"\nFrame:'))
    with hubbub.System(folder) as system:
        assert after(system, "I'd like three apples").state == {"fruit": "Apples", "count": 3}
        turn = after(system, "pop some star fruit in my bag, I live at number 12")
    assert (turn.state, turn.act) == ({"fruit": "Star fruit"}, "prompt")


def test_an_exact_parse_runs_no_model(ferry_folder, monkeypatch):
    parser = Parser(str(ferry_folder))
    monkeypatch.delattr(MiniLM, "encode")
    assert [len(parser.parse(text).concepts) for text in ("yes", "Dover", "next Friday")] == [1, 1, 1]
    with pytest.raises((AttributeError, TypeError)):
        parser.parse("sail to Dover")


def test_with_no_model_and_no_network_it_goes_by_spelling(ferry_folder, tmp_path):
    offline = {**os.environ, "HUBBUB_MODELS": str(tmp_path), "HF_HUB_OFFLINE": "1"}
    _, turns, errors = run("chat", ferry_folder, stdin="sail to Cork from Oslo", env=offline)
    assert turns[1]["state"] == {"origin": "Oslo", "destination": "Cork"}
    assert "hubbub models --fetch all-MiniLM-L6-v2" in errors


def test_cross_validation_counts_every_mark(ferry_folder):
    accuracy = Examiner(Domain(ferry_folder)).cross_validate()
    assert (accuracy.slots["destination"].marked, accuracy.intents["Operator"].marked) == (5, 2)
    assert accuracy.slots["destination"].right >= 4


def test_markup_is_suggested(ferry_folder):
    suggestion = Examiner(Domain(ferry_folder)).suggest("A boat from Saint Malo at 3:15 pm, [please]", Question())
    assert suggestion == ("crossing", "A boat from [Saint Malo](origin) at [3:15 pm](time), please")


def test_it_is_heard_in_speech(ferry_folder, caller):
    _, hearings, _ = run("listen", ferry_folder, caller("we would love to travel over to Oslo from Dover", "rms"))
    assert (hearings[0]["slots"], hearings[0]["rejected"]) == ({"origin": "Dover", "destination": "Oslo"}, False)
