"""Turn-taking on an echoing 8 kHz line, on the audio clock. The caller is synthesized, except for the digits."""

import sqlite3

import numpy as np
import pytest
from clocked import RATE, ClockedAudio, Phone, clocked_system, speech_of
from support import eventually

from servers.audio.live.timing import Timing
from servers.domain.files import Domain
from servers.keypad.server import words_for

pytestmark = pytest.mark.realtime

TIMING = Timing()
READY = "from Boston to Denver on March 5th one way"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("clocked")


@pytest.fixture(scope="module")
def runtime(folder):
    with clocked_system("travel", folder) as running:
        yield running


@pytest.fixture
def phone(runtime):
    phone = Phone(runtime)
    yield phone
    phone.hang_up()


@pytest.fixture
def words(caller):
    return lambda text, voice="rms": speech_of(caller(text, voice))


@pytest.fixture
def saved(folder, phone):
    query = "select count(*) from hubbub_records where call_id = ?"
    return lambda: sqlite3.connect(folder / "calls.db").execute(query, [phone.line.call]).fetchone()[0]


def reach_the_summary(phone):
    phone.wait(0.1)
    phone.type(READY)
    phone.type("the first one")
    assert phone.type("that's all")["act"] == "confirm"


def cough():
    """Two decaying bursts of low noise."""
    noise = np.convolve(np.random.default_rng(1).normal(0, 0.5, RATE // 4), np.ones(4) / 4, "same")
    burst = noise * np.exp(-np.arange(len(noise)) / (0.07 * RATE))
    return np.concatenate([burst, burst * 0.7])


def tone(key, seconds=0.1):
    row, column = divmod("123456789*0#".index(key), 3)
    time = np.arange(round(seconds * RATE)) / RATE
    return sum(
        0.15 * np.sin(2 * np.pi * hertz * time) for hertz in ((697, 770, 852, 941)[row], (1209, 1336, 1477)[column])
    )


def test_a_complete_turn_ends_early_and_its_answer_is_begun_earlier_still(phone, words):
    phone.hear_out()
    phone.say(words("I want to fly from Boston"))
    ended = phone.now
    turn = phone.next_turn()
    assert turn["state"] == {"origin": "Boston"}
    # Either partial result may be the one that finds the last word.
    drafted = phone.programs("live_turn")[-1]["at"]
    assert drafted - ended < TIMING.second_partial + 0.15 and drafted < turn["at"]
    assert turn["at"] - ended < 0.5


def test_captions_grow_while_the_caller_is_still_speaking(runtime, words):
    phone = Phone(runtime, captions=True)
    phone.hear_out()
    phone.say(words("I want to fly from Boston to Chicago on Friday morning"))
    captions = [event["text"] for event in phone.events if event["type"] == "caption"]
    phone.hang_up()
    assert len(phone.turns) == 1 and len(set(captions)) > 2
    assert any("from boston" in caption for caption in captions)


def test_an_incomplete_turn_is_given_longer(phone, words):
    phone.hear_out()
    phone.say(words("from Boston to"))
    phone.wait(0.6)
    phone.say(words("Seattle"))
    assert len(phone.turns) == 1
    assert phone.next_turn()["state"] == {"origin": "Boston", "destination": "Seattle"}


@pytest.mark.parametrize("echo", [0, 0.25, 0.7])
def test_the_systems_own_echo_never_interrupts_it(runtime, echo):
    phone = Phone(runtime, echo)
    phone.hear_out()
    phone.type(READY)
    phone.hear_out()
    phone.hang_up()
    assert [event["type"] for event in phone.events] == ["turn", "turn"]
    assert not phone.programs("speech")


@pytest.mark.parametrize("sound", ["cough", "mm hm", "uh huh", "yeah"])
def test_a_cough_or_a_hum_does_not_cancel_a_prompt(phone, words, sound):
    phone.wait(1.5)
    phone.say(cough() if sound == "cough" else words(sound))
    phone.hear_out()
    assert len(phone.turns) == 1
    assert not phone.programs("commit")


@pytest.mark.parametrize("gap", [0.2, 0.5])
@pytest.mark.parametrize("sound", ["cough", "mm hm"])
def test_a_cough_or_a_hum_does_not_cancel_a_pending_reply(phone, words, sound, gap):
    phone.hear_out()
    phone.say(words("I am leaving from Chicago"))
    phone.wait(gap)
    phone.say(cough() if sound == "cough" else words(sound))
    phone.hear_out()
    assert [(turn["state"], turn["asks"]) for turn in phone.turns[1:]] == [({"origin": "Chicago"}, "destination")]


def test_an_interruption_stops_the_prompt_and_its_first_word_is_heard_whole(phone, words):
    phone.wait(1.2)
    began = phone.now
    phone.say(words("Boston to Denver on Friday"))
    assert max(phone.sounds) - began < 0.35
    turn = phone.next_turn()
    assert turn["heard"] == "boston to denver on friday"
    assert phone.programs("prompt_ended")[0]["whole"] is False


def test_what_was_played_before_an_interruption_is_known_to_the_word(phone):
    phone.wait(0.6)
    phone.type("from Boston")
    assert phone.programs("prompt_ended")[0]["played"] in ("Welcome", "Welcome to")


def test_a_very_short_no_interrupts(phone, words):
    reach_the_summary(phone)
    phone.wait(2)
    phone.say(words("no"))
    assert phone.next_turn()["act"] == "change"


@pytest.mark.full
@pytest.mark.parametrize("during_a_prompt", [False, True])
def test_very_short_real_digits_reach_the_decoders_whole(runtime, corpora, during_a_prompt):
    for path in sorted((corpora / "digits").glob("*_0.wav"))[::7]:
        phone = Phone(runtime)
        phone.wait(1.5) if during_a_prompt else phone.hear_out()
        phone.say(digit := speech_of(path))
        phone.wait(1)
        phone.hang_up()
        chunks = phone.programs("speech")
        sent = np.frombuffer(b"".join(chunk["payload"] for chunk in chunks), "<i2") / 32768
        assert len(sent) > len(digit), path
        assert np.correlate(sent, digit).max() > 0.5 * digit @ digit, path


@pytest.mark.parametrize("pause", [0.25, 0.45, 0.7, 1.5])
def test_two_halves_with_a_pause_between_lose_neither(phone, words, pause):
    phone.hear_out()
    phone.say(words("to Denver"))
    phone.wait(pause)
    phone.say(words("on Friday"))
    assert phone.next_turn()["state"] == {"destination": "Denver", "depart_date": "2019-03-08"}


@pytest.mark.parametrize("pause", [0.44, 0.48, 0.7])
def test_a_caller_who_goes_on_as_the_reply_begins_is_not_talked_over(phone, words, pause):
    phone.hear_out()
    phone.say(words("from Boston"))
    phone.wait(pause)
    went_on = phone.now
    assert phone.turns[-1]["state"] == {"origin": "Boston"}
    phone.say(words("to Chicago on Friday"))
    assert max(phone.sounds) - went_on < 0.35


@pytest.mark.parametrize("by_key", [False, True])
def test_an_interrupted_confirmation_confirms_nothing(phone, words, saved, by_key):
    reach_the_summary(phone)
    phone.wait(2)
    yes = tone("1") if by_key else words("yes please")
    phone.say(yes)
    phone.hear_out()
    assert (saved(), phone.turns[-1]["act"]) == (0, "confirm")
    phone.say(yes)
    phone.until(lambda: phone.turns[-1]["asks"] == "pin", 2)
    phone.type("no")
    assert saved() == 1


def test_a_yes_that_the_caller_talks_past_saves_nothing(phone, words, saved):
    reach_the_summary(phone)
    phone.hear_out()
    phone.say(words("yes"))
    phone.until(lambda: "utterance" in phone.programs("live_turn")[-1], 1)
    phone.say(words("change the destination to Miami"))
    assert phone.next_turn()["state"]["destination"] == "Miami"
    assert saved() == 0


def test_audio_that_stops_arriving_mid_word_still_ends_the_turn(phone, words):
    phone.hear_out()
    phone.say(words("from Boston to Philadelphia")[: -RATE // 3])
    assert phone.next_turn(seconds=1.2, arrives=False)["state"]["origin"] == "Boston"


def test_silence_gets_a_reprompt_and_then_a_goodbye_that_is_played_out(phone):
    phone.hear_out()
    quiet_since = phone.sounds[-1]
    reprompt = phone.next_turn(seconds=10)
    assert reprompt["say"] == "Are you still there? Where are you flying from?"
    assert reprompt["at"] - quiet_since == pytest.approx(TIMING.silence, abs=0.3)
    goodbye = phone.next_turn(seconds=15)
    assert goodbye["done"]
    assert not phone.line.finished
    phone.until(lambda: phone.line.finished)
    assert phone.programs("prompt_ended")[-1]["played"].endswith("Goodbye.")


@pytest.mark.parametrize("how", ["in band", "out of band", "both"])
@pytest.mark.parametrize("during_a_prompt", [False, True])
def test_keys_fill_slots_like_words(phone, how, during_a_prompt):
    def press(keys):
        phone.wait(0.6) if during_a_prompt else phone.hear_out()
        for key in keys:
            phone.wait(0.1)
            if how != "in band":
                phone.line.press(key)
            if how != "out of band":
                phone.say(tone(key))
        phone.wait(0.3)
        return phone.turns[-1]

    phone.wait(0.1)
    phone.type("from Boston to Denver")
    offered = press("0311")
    assert offered["state"]["depart_date"] == "2019-03-11"
    assert press("2")["state"]["outbound"] == offered["results"][1]["value"]
    assert press("2")["state"]["trip_type"] == "one way"


@pytest.mark.parametrize(
    ("keys", "act", "slot", "rows", "meaning"),
    [
        ("*", "prompt", "origin", 0, ("repeat", True)),
        ("0", "prompt", "origin", 0, ("help", True)),
        ("5", "prompt", "origin", 0, ("", True)),
        ("9", "prompt", "depart_date", 0, ("the ninth", False)),
        ("9#", "prompt", "depart_date", 0, ("the ninth", True)),
        ("1340", "prompt", "depart_date", 0, ("", True)),
        ("1530", "prompt", "depart_time", 0, ("three thirty p m", True)),
        ("1", "present", "outbound", 1, ("yes", True)),
        ("9", "present", "outbound", 3, ("more", True)),
        ("2", "clarify", "origin", 2, ("number two", True)),
    ],
)
def test_what_keys_mean(keys, act, slot, rows, meaning):
    assert words_for(keys, act, Domain("travel").task.frames["Trip"].slots[slot], rows) == meaning


@pytest.mark.parametrize("stage", ["at once", "in the greeting", "mid-word", "in the pause", "in the goodbye"])
def test_hanging_up_at_any_stage_cleans_up_once_and_is_logged(runtime, folder, words, stage):
    phone = Phone(runtime)
    if stage != "at once":
        phone.wait(1)
    if stage == "in the goodbye":
        phone.type("goodbye")
    elif stage in ("mid-word", "in the pause"):
        phone.say(words("from Boston")[: 4000 if stage == "mid-word" else None])
        phone.wait(0.24 * (stage == "in the pause"))
    phone.hang_up()
    phone.hang_up()
    phone.wait(0.2)
    assert len(phone.programs("hang_up")) == 1
    assert phone.sent[-1][0] == "hang_up"
    assert phone.line.call not in ClockedAudio.lines.by_call
    query = "select ended from hubbub_calls where id = ? and ended >= started"
    assert eventually(lambda: sqlite3.connect(folder / "calls.db").execute(query, [phone.line.call]).fetchall())


def test_calls_that_speak_at_once_are_each_heard(runtime, words):
    talkers, request = [Phone(runtime) for _ in range(3)], words("I want to fly from Boston")
    for half in np.split(request, [3200]):
        for phone in talkers:
            phone.wait(1.2 * (phone.now == 0))
            phone.say(half)
    states = [phone.next_turn()["state"] for phone in talkers]
    for phone in talkers:
        phone.hang_up()
    assert states == [{"origin": "Boston"}] * 3
