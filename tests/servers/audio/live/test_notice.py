"""A recording notice, and callers who decline, on the audio clock and in the log. Speech is synthesized."""

import sqlite3
import uuid
from contextlib import closing

import pytest
import soundfile
from clocked import Phone, clocked_system, speech_of
from support import eventually

from servers.audio.live.timing import Timing
from servers.english.no_recording import refusal_in
from servers.english.normalise import spoken_words

NOTICE = "This call is recorded, to improve our service. To decline, press star."
TASK = f"""
Notice: "{NOTICE}" *
Frame: Order
  Confirm: "Is that right?"
  Save: order
  [loaves]+
    Type: number
    Prompt: "How many loaves of our fresh bread would you like to order?"
  [day]+
    Type: date
    Prompt: "For which day?"
"""
REFUSALS = """Don't record this. | please do not record me | I don't want to be recorded | stop recording
    | no recording | I do not consent to being recorded | I'd rather not be recorded | can you turn the recording off
    | I don't want this call recorded | I'm not comfortable being recorded | delete the recording
    | you don't have my permission to record this call | could you not record this conversation
    | no, don't record"""
OTHERS = """don't record my vote | is this call recorded | you can record this | don't stop recording
    | don't record that | I don't mind being recorded | I don't agree | check my records | don't record this booking
    | for the record, no | is there no recording of the talk | it's not recorded in my file"""


@pytest.mark.parametrize("text", [*REFUSALS.split("|"), *OTHERS.split("|")])
def test_a_refusal_is_told_from_other_talk_of_records(text):
    assert bool(refusal_in(spoken_words(text))) == (text in REFUSALS.split("|"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("notice")


@pytest.fixture(scope="module")
def runtime(folder):
    (folder / "bakery.task").write_text(TASK)
    with clocked_system(str(folder / "bakery.task"), folder) as running:
        yield running


@pytest.fixture
def phone(runtime):
    yield (made := Phone(runtime))
    made.hang_up()


def select(folder, sql, call):
    with closing(sqlite3.connect(folder / "calls.db")) as log:
        return [value for (value,) in log.execute(sql, [call])]


def sounds(folder, phone):
    return select(folder, "select audio from hubbub_sounds where call_id = ?", phone.line.call)


def assert_only_the_notice_was_played(phone):
    played = phone.programs("prompt_ended")[0]["played"]
    assert played.startswith(NOTICE)
    assert "to order" not in played


@pytest.mark.realtime
class TestLive:
    @pytest.mark.parametrize("losing", [(), ("new_call",)], ids=["during", "before"])
    def test_speech_over_the_notice_counts_once_that_is_over(self, runtime, caller, losing):
        phone = Phone(runtime, losing=losing)
        phone.losing = ()
        phone.wait(Timing().ask_again - 0.5 if losing else 1)
        phone.say(speech_of(caller("twelve", "rms")))
        phone.until(lambda: len(phone.turns) > 1)
        assert phone.turns[-1]["state"] == {"loaves": 12}
        phone.hang_up()
        assert_only_the_notice_was_played(phone)

    def test_keys_wait_for_the_notice(self, phone):
        phone.next_turn()
        assert phone.press("12#", seconds=15)["state"] == {"loaves": 12}
        assert_only_the_notice_was_played(phone)

    def test_the_key_declines_only_at_the_notice(self, phone):
        phone.next_turn()
        turn = phone.press("*", seconds=15)
        assert turn["say"].startswith("Okay, I won't keep any recording of this call. How many")
        assert turn["unrecorded"]
        assert phone.press("3#")["asks"] == "day"
        assert phone.press("*")["say"].endswith("For which day?")

    def test_declining_erases_what_was_stored_and_keeps_no_more(self, runtime, folder, phone, caller):
        other = Phone(runtime)
        for one in (phone, other):
            one.hear_out()
            one.say(speech_of(caller("twelve" if one is phone else "seven", "rms")))
            one.hear_out()
        [stored] = eventually(lambda: sounds(folder, phone))
        phone.say(speech_of(caller("please don't record this call", "rms")))
        assert phone.next_turn()["say"] == "Okay, I won't keep any recording of this call. For which day?"
        phone.hear_out()
        phone.say(speech_of(caller("next Friday", "rms")))
        assert phone.next_turn()["act"] == "confirm"
        phone.hang_up()
        other.hang_up()
        assert eventually(lambda: select(folder, "select 1 from hubbub_calls where ended and id = ?", other.line.call))
        assert (len(sounds(folder, phone)), len(sounds(folder, other))) == (0, 1)
        piece = stored[len(stored) // 2 :][:32]
        assert eventually(lambda: not any(piece in file.read_bytes() for file in folder.glob("calls.db*")))

    def test_a_recording_of_a_call_of_files_begins_again_without_the_caller(self, runtime, folder, caller):
        call, out = uuid.uuid4().hex, folder / "call.wav"
        keys = {"domain": "bakery", "now": "2019-03-01T09:00", "speaking": True, "recording": str(out)}
        runtime.client.request("new_call", call, keys)
        runtime.client.request("recorded_turn", call, {"file": str(caller("twelve", "rms"))})
        before = soundfile.info(out).frames
        runtime.client.request("recorded_turn", call, {"file": str(caller("stop recording", "rms"))})
        sound, rate = soundfile.read(out)
        runtime.client.request("hang_up", call, {})
        assert len(sound) < before
        assert not sound[: int(1.5 * rate)].any()

    def test_the_rest_of_the_sentence_counts_but_not_as_consent(self, phone):
        phone.hear_out()
        assert phone.type("don't record this call, I want three for Friday")["act"] == "confirm"
        turn = phone.type("yes, but stop recording")
        assert (turn["act"], turn["state"]["loaves"]) == ("confirm", 3)
