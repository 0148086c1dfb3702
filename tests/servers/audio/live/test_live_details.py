"""Names, numbers and a message on a live line, by keys and by voice. Speech is synthesized."""

import json
import sqlite3
from contextlib import closing

import pytest
from clocked import Phone, clocked_system, speech_of
from conftest import require
from front_desk import ANSWERS, FRONT_DESK
from support import eventually, make_domain

from servers.audio.live.timing import Timing
from servers.models.store import MissingModelError, model_folder

pytestmark = pytest.mark.realtime

CALLER = "+13035550142"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("details")


@pytest.fixture(scope="module")
def runtime(folder):
    try:
        model_folder("whisper-base")
    except MissingModelError as error:
        require(False, str(error))
    with clocked_system(str(make_domain(folder / "desk", FRONT_DESK)), folder, whisper="whisper-base") as running:
        yield running


@pytest.fixture
def phone(runtime):
    line = Phone(runtime, echo=0, caller=CALLER)
    line.next_turn()
    yield line
    line.hang_up()


def answer(phone, sound):
    phone.hear_out()
    phone.say(speech_of(sound))
    return phone.next_turn(seconds=4)


def test_details_can_be_keyed(phone):
    phone.press("213121#")
    assert phone.type("the number I'm calling from")["state"] == {"name": "Ada", "phone": CALLER}
    phone.hear_out()
    phone.press("06111967")
    phone.hear_out()
    state = phone.press("21221234#")["state"]
    assert (state["born"], state["booking"]) == ("1967-06-11", "AB-1234")


def test_a_name_that_was_only_said_is_spelled_back_and_repaired(phone, caller):
    turn = answer(phone, caller("My name is Tom Smith", "rms"))
    assert turn["say"] == "That's Tom Smith: T, O, M; S, M, I, T, H. Is that right?"
    turn = answer(phone, caller("No, with a why", "rms"))
    assert (turn["act"], turn["state"]) == ("confirm", {"name": "Tom Smyth"})
    assert answer(phone, caller("yes", "rms"))["asks"] == "phone"


def test_a_message_outlasts_a_pause_and_its_record_leads_to_its_sound(phone, caller, folder):
    for text in ANSWERS[:4]:
        phone.type(text)
    phone.hear_out()
    asked = len(phone.turns)
    phone.say(speech_of(caller("The side gate is open.", "rms")))
    phone.wait(Timing().message_pause - 0.5)
    assert len(phone.turns) == asked
    phone.say(speech_of(caller("Please leave the parcel behind it.", "rms")))
    note = phone.next_turn(seconds=4)["state"]["note"]
    assert "gate is open" in note
    assert "behind it" in note
    phone.type("2")
    phone.hear_out()
    phone.type("yes")

    def select(query, *values):
        with closing(sqlite3.connect(folder / "calls.db")) as connection:
            return connection.execute(query, values).fetchall()

    [(content,)] = select("select content from hubbub_records")
    phone.hang_up()
    sound = json.loads(content)["sounds"]["note"]
    eventually(lambda: select("select rate from hubbub_sounds where utterance = ?", sound))
