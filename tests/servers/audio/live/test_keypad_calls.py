"""Recovery and PINs on a live line, on the audio clock and through the real script. Speech is synthesized."""

import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from clocked import Phone, clocked_system, speech_of
from support import eventually

from hubbub.review.calls import Calls
from hubbub.review.metrics import until_goodbye
from servers.audio.live.timing import Timing
from servers.domain.files import Domain
from servers.storage.engines import open_store

pytestmark = pytest.mark.realtime

TIMING = Timing()
NUMBER, PIN, WRONG_PIN, DESK = "+15550123", "80773951", "66442299", "555 0100"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("keypad")


@pytest.fixture(scope="module")
def runtime(folder):
    """Travel, with somebody to hand over to."""
    domain = shutil.copytree(Domain("travel").folder, folder / "travel")
    [task] = domain.glob("*.task")
    task.write_text(f'Hand_Over: "{DESK}"\n{task.read_text()}')
    with clocked_system(str(domain), folder) as running:
        yield running


def greeted(runtime, caller):
    phone = Phone(runtime, caller=caller)
    phone.next_turn()
    return phone


@pytest.fixture
def dial(runtime):
    phones = []

    def dial_from(caller=None):
        phones.append(greeted(runtime, caller))
        return phones[-1]

    yield dial_from
    for phone in phones:
        phone.hang_up()


def select(folder, query, *values):
    with closing(sqlite3.connect(folder / "calls.db")) as connection:
        return [value for (value,) in connection.execute(query, values)]


def log_of(folder, phone):
    """Hangs up, and gives the content of every frame of the call."""
    phone.hang_up()
    assert eventually(lambda: select(folder, "select id from hubbub_calls where id = ? and ended", phone.line.call))
    return select(folder, "select content from hubbub_frames where call_id = ?", phone.line.call)


def assert_no_pin_is_logged(folder, phone):
    log = log_of(folder, phone)
    assert any(json.loads(content).get("withheld") for content in log)
    # Part of a PIN counts too, since every key is a draft.
    starts = r'"(8077|6644)\d{0,4}#?"|eight\W+zero\W+seven|six\W+six\W+four\W+four\W+two\W+two\W+nine'
    assert [content for content in log if re.search(starts, content)] == []


@pytest.fixture(scope="module")
def saver(runtime):
    """A call from NUMBER that has saved a flight, with a PIN that was too short at first."""
    phone = greeted(runtime, NUMBER)
    for line in ("from Boston to Denver on March 5th one way", "the first one", "no", "yes"):
        phone.type(line)
    phone.press(f"{PIN[:3]}#")
    phone.press(f"{PIN}#")
    phone.hang_up()
    return phone


@pytest.fixture(scope="module")
def reference(folder, saver):
    [saved] = select(folder, "select reference from hubbub_records where call_id = ?", saver.line.call)
    return saved


def miss(phone, times):
    """Keys that mean nothing at the question."""
    return [phone.press("99#" if phone.turns[-1]["asks"] == "depart_date" else "1#") for _ in range(times)]


def asked_to_spell(phone):
    phone.type("from Boston")
    assert "spell it on the keypad" in miss(phone, 4)[-1]["say"]
    return phone


@pytest.mark.full
def test_hold_on_waits_longer_and_only_once(dial, caller):
    phone = dial()
    phone.type("from Boston")
    phone.hear_out()
    phone.say(speech_of(caller("hold on please", "rms")))
    assert phone.next_turn()["act"] == "hold"
    phone.hear_out()
    began = phone.now
    reprompt = phone.next_turn(2 * TIMING.hold, arrives=False)
    assert reprompt["at"] - began == pytest.approx(TIMING.hold, abs=1)
    assert (reprompt["asks"], reprompt["state"], reprompt["done"]) == ("destination", {"origin": "Boston"}, False)
    phone.hear_out()
    assert phone.next_turn(TIMING.silence + 1, arrives=False)["done"]


def test_a_pin_is_chosen_by_keypad(folder, saver, reference):
    asked, refused, saved = saver.turns[-3:]
    assert (asked["asks"], refused["asks"], saved["done"]) == ("pin", "pin", True)
    assert refused["say"].startswith("The PIN has four to eight digits.")
    assert select(folder, "select count(*) from hubbub_pins where reference = ?", reference) == [1]
    assert_no_pin_is_logged(folder, saver)


def test_an_itinerary_is_found_by_keyed_reference_and_pin(folder, dial, reference):
    phone = dial()
    assert phone.type("find my itinerary")["asks"] == "reference"
    assert phone.press(f"{reference}#")["asks"] == "pin"
    refused = phone.press(f"{WRONG_PIN}#")
    assert (refused["asks"], refused["results"]) == ("reference", [])
    phone.press(f"{reference}#")
    found = phone.press(f"{PIN}#")
    assert found["act"] == "found"
    assert "From Boston to Denver" in found["say"]
    phone.type("yes")
    phone.type("to Tulsa")
    assert_no_pin_is_logged(folder, phone)
    assert any("to Tulsa" in content for content in log_of(folder, phone))


@pytest.mark.parametrize(
    ("number", "act", "asks"), [(NUMBER, "found", None), ("+15550124", "prompt", "reference")], ids=["own", "other"]
)
def test_the_pin_alone_opens_it_only_from_the_number_that_saved_it(folder, dial, saver, number, act, asks):
    phone = dial(number)
    assert phone.type("find my itinerary")["asks"] == "pin"
    turn = phone.press(PIN)
    assert (turn["act"], turn["asks"], "Denver" in turn["say"]) == (act, asks, act == "found")
    phone.type("start over")
    phone.type("to Tulsa")
    assert_no_pin_is_logged(folder, phone)


def test_a_pin_that_is_still_being_worked_on_at_the_hang_up_is_not_logged(runtime, folder, dial):
    phone = dial(NUMBER)
    phone.type("find my itinerary")
    phone.hang_up()
    runtime.client.request("interpret", phone.line.call, {"text": PIN})
    assert eventually(
        lambda: select(folder, "select id from hubbub_frames where call_id = ? and name = 'interpret'", phone.line.call)
    )
    assert_no_pin_is_logged(folder, phone)


def test_the_fourth_setback_asks_for_the_keypad(dial):
    phone = dial()
    phone.type("from Boston to Denver")
    assert ["On the keypad" in turn["say"] for turn in miss(phone, 4)] == [False, False, False, True]
    assert phone.press("0311")["state"]["depart_date"] == "2019-03-11"


def test_a_pound_after_an_entry_of_fixed_length_is_no_turn(dial):
    phone = dial()
    phone.type("from Boston to Denver")
    phone.press("0311#")
    phone.wait(1)
    assert [turn["asks"] for turn in phone.turns] == ["origin", "depart_date", "outbound"]
    assert phone.events[-1]["type"] == "turn"


def test_a_name_is_spelled_on_the_keypad_slowly_and_confirmed(dial):
    phone = asked_to_spell(dial())
    phone.line.press("3")
    phone.wait(TIMING.key_pause + 1)
    guess = phone.press("36837#")
    assert (guess["act"], guess["state"]["destination"]) == ("confirm", "Denver")
    phone.hear_out()
    turn = phone.press("1")
    assert (turn["asks"], turn["state"]["destination"]) == ("depart_date", "Denver")


@pytest.mark.parametrize(
    ("keys", "city", "said"),
    [
        ("726034346#", "San Diego", "is that right?"),
        ("33999837#", None, "didn't understand"),
        ("1#", None, "didn't understand"),
        ("33*", None, "Please spell it"),
    ],
    ids=["a space", "a slip", "no letters", "repeat"],
)
def test_a_spelled_entry_is_one_turn(dial, keys, city, said):
    phone = asked_to_spell(dial())
    before = len(phone.turns)
    phone.press(keys)
    [turn] = phone.turns[before:]
    assert turn["state"].get("destination") == city
    assert said in turn["say"]


def test_the_seventh_setback_hands_over_once_that_has_been_said(folder, dial):
    phone = dial()
    phone.type("from Boston")
    assert [turn.get("hand_over") for turn in miss(phone, 7)] == [None] * 6 + [DESK]
    assert phone.line.hand_over is None
    phone.until(lambda: phone.line.finished, arrives=False)
    assert (phone.line.hand_over, phone.programs("prompt_ended")[-1]["whole"]) == (DESK, True)
    assert "handed over" in [json.loads(content).get("reason") for content in log_of(folder, phone)]


def test_a_caller_whose_transfer_fails_is_told_and_goes_on(folder, dial):
    phone = dial()
    phone.type("from Boston")
    phone.type("operator")
    phone.until(lambda: phone.line.finished, arrives=False)
    phone.line.press("1")
    assert phone.line.take_back()
    back = phone.next_turn()
    assert back["say"].startswith("I'm sorry, I couldn't put you through.")
    assert (back["asks"], back["done"], phone.line.finished) == ("destination", False, False)
    assert phone.type("to Denver")["state"] == {"origin": "Boston", "destination": "Denver"}
    assert "nobody to put you through to" in phone.type("operator")["say"]
    phone.hang_up()
    assert "the test is over" in [json.loads(content).get("reason") for content in log_of(folder, phone)]
    engine = open_store(f"sqlite:///{folder}/calls.db")
    turns = until_goodbye(Calls(engine).call(phone.line.call).turns)
    engine.dispose()
    assert [turn.source for turn in turns] == [None, "typed", "typed", "nudge", "typed", "typed"]
