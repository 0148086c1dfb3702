"""Spoken and keyed calls in the log: their sound and secrets, replay, and adapting. Speech is synthesized."""

import uuid
from datetime import datetime

import numpy as np
import pytest
from clocked import RATE, Phone, clocked_system, speech_of
from secret_shop import CARD, CARD_IN_WORDS, FILES, logged_call, secrets_in
from support import make_domain, run_here

from hubbub.review.calls import Calls, open_log
from hubbub.review.sound import sound_of
from servers.acoustics import pcm
from servers.audio.files import read_audio
from servers.storage import schema
from servers.synthesizer.inventory import Inventory

pytestmark = pytest.mark.realtime


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("speech")


@pytest.fixture(scope="module")
def shop(folder):
    return make_domain(folder / "shop", FILES)


@pytest.fixture(scope="module")
def runtime(shop, folder):
    with clocked_system(str(shop), folder) as running:
        yield running


@pytest.fixture(scope="module")
def url(folder):
    return f"sqlite:///{folder}/calls.db"


def call_of_files(runtime, folder, files, **keys):
    call = uuid.uuid4().hex
    runtime.client.request("new_call", call, {"domain": "shop", "now": "2019-03-01T09:00", **keys})
    tokens = [runtime.client.request("recorded_turn", call, {"file": str(file)}) for file in files]
    runtime.client.request("hang_up", call, {})
    return logged_call(folder / "calls.db", call), tokens


def correlate(long, short):
    spectrum = np.fft.rfft(long) * np.fft.rfft(short, len(long)).conj()
    return np.fft.irfft(spectrum, len(long))[: len(long) - len(short) + 1]


def likeness(file, sound, rate):
    """Near 1 if the file's loudest third of a second is somewhere in the sound."""
    sought, within = speech_of(file), pcm.resample(sound, rate, RATE).astype(float)
    window = np.ones(min(RATE // 3, len(sought)))
    piece = sought[np.argmax(correlate(sought**2, window)) :][: len(window)]
    within = np.pad(within, len(piece))
    energies = np.maximum(correlate(within**2, window), 1e-3) * (piece @ piece)
    return (np.abs(correlate(within, piece)) / np.sqrt(energies)).max()


def is_in_the_log(file, url):
    with open_log(url) as engine, engine.connect() as connection:
        sounds = [sound_of(engine, row.call_id, row.utterance) for row in connection.execute(schema.sounds.select())]
    return max(likeness(file, *sound) for sound in sounds) > 0.9


def is_cached(folder, reply, word):
    """Whether any of the reply's phrases that have the word is in the speech cache."""
    inventory = Inventory(folder / "voice.onnx", {})
    phrases = [phrase for sentence in inventory.sentences(reply) for phrase in sentence if word in phrase]
    assert phrases
    return any(map(inventory.size, phrases))


def test_a_spoken_secret_is_in_no_recording_log_or_cache(runtime, folder, url, caller):
    lines = ["I'd like apples", "tomorrow", "box", CARD_IN_WORDS]
    files, out = [caller(line) for line in lines], folder / "call.wav"
    call, tokens = call_of_files(runtime, folder, files, speaking=True, recording=str(out))
    assert tokens[-1]["text"] == CARD_IN_WORDS and "seven, seven, three" in tokens[-1]["say"]
    assert [turn.withheld for turn in call.turns] == [False] * 4 + [True]
    assert secrets_in(folder / "calls.db") == []
    assert [is_in_the_log(file, url) for file in files] == [True, True, True, False]
    recording, rate = read_audio(out)
    assert [likeness(file, recording, rate) > 0.9 for file in files] == [True, True, True, False]
    # A second stands for the secret and another for its read-back, after the last prompt's own pause.
    assert 2.6 <= (len(recording) - np.flatnonzero(recording)[-1]) / rate < 3.5
    assert (is_cached(folder, tokens[1]["say"], "box"), is_cached(folder, tokens[-1]["say"], "seven")) == (True, False)


@pytest.fixture(scope="module")
def live(runtime, folder, caller):
    """Keys, a silence, speech over a prompt, and a card number that is said with a pause."""
    phone = Phone(runtime)
    phone.next_turn()
    phone.press("2")
    phone.next_turn(seconds=30)
    files = [
        caller(line, "rms") for line in ("next Tuesday", "put them in a bag", "four eight zero", "seven seven three")
    ]
    for file in files[:2]:
        phone.say(speech_of(file))
        phone.next_turn()
    phone.hear_out()
    phone.say(np.concatenate([speech_of(files[2]), np.zeros(RATE // 4), speech_of(files[3])]))
    assert "seven, seven, three" in phone.next_turn()["say"]
    phone.hear_out()
    phone.hang_up()
    return logged_call(folder / "calls.db", phone.line.call), files, phone.turns[-1]["say"]


def test_a_live_secret_is_in_no_draft_sound_or_cache(live, folder, url):
    call, files, read_back = live
    assert [turn.source for turn in call.turns if not turn.withheld][:5] == [None, "keys", "silence", *["speech"] * 2]
    assert secrets_in(folder / "calls.db") == []
    assert [is_in_the_log(file, url) for file in files] == [True, True, False, False]
    assert not is_cached(folder, read_back, "seven")


def test_a_keyed_secret_is_in_no_draft(runtime, folder):
    phone = Phone(runtime)
    phone.next_turn()
    for line in ("apples", "tomorrow", "box"):
        phone.type(line)
    assert "seven, seven, three" in phone.press(f"{CARD}#")["say"]
    phone.hang_up()
    last = logged_call(folder / "calls.db", phone.line.call).turns[-1]
    assert (last.source, last.withheld, secrets_in(folder / "calls.db")) == ("keys", True, [])


def test_a_secret_blurted_out_or_keyed_too_soon_is_withheld(runtime, folder, url, caller):
    phone, file = Phone(runtime), caller(f"I'd like bananas {CARD_IN_WORDS}", "awb")
    phone.next_turn()
    phone.press("8")
    phone.say(speech_of(file))
    assert phone.next_turn()["state"]["fruit"] == "Bananas"
    phone.hang_up()
    assert [turn.withheld for turn in logged_call(folder / "calls.db", phone.line.call).turns] == [False, True, True]
    assert (secrets_in(folder / "calls.db"), is_in_the_log(file, url)) == ([], False)


def test_a_live_call_replays_from_its_text_or_correction_up_to_its_secret(live, shop, url, tmp_path):
    call = live[0]
    status, (replayed,) = run_here("replay", shop, call.id, "--db", url)
    assert (status, replayed["stopped"]) == (0, {"turn": 5, "why": "the log withholds it"})
    assert [turn["source"] for turn in replayed["turns"]] == [turn.source for turn in call.turns[:5]]
    with open_log(url) as engine:
        Calls(engine).correct(call.id, 4, "Put them in a box. [cough]")
    status, (replayed,) = run_here("replay", shop, call.id, "--db", url, "--from", "corrected")
    assert (status, replayed["turns"][4]["changes"]["state.wrapping"]) == (1, {"then": "bag", "now": "box"})
    run_here("replay", shop, call.id, "--db", url, "--save-test", tmp_path / "call.chat")
    assert "You:    bananas\n" in (tmp_path / "call.chat").read_text()
    assert run_here("test", shop, tmp_path / "call.chat")[0] == 0


@pytest.mark.full
def test_corrections_teach_adapt_words_that_a_replay_then_hears(runtime, shop, folder, live, caller, tmp_path):
    url, model = f"sqlite:///{folder}/calls.db", tmp_path / "model"
    askings = ("could you kindly fetch me", "would you kindly fetch me", "kindly fetch me")
    lines = [f"{asking} some {fruit}" for asking in askings for fruit in ("apples", "bananas")]
    calls = [call_of_files(runtime, folder, [caller(line, "rms")])[0] for line in lines]
    with open_log(url) as engine:
        for call, line in zip(calls[1:], lines[1:], strict=True):
            Calls(engine).correct(call.id, 1, line)
    since = datetime.fromtimestamp(calls[0].started).isoformat()
    _, (language, voices) = run_here("adapt", shop, "--corrections", "--since", since, "--db", url, "--out", model)
    assert {"kindly", "fetch"} <= set(language["new_words"]) and voices["recordings"] == 5
    # Two turns are too little sound for the voices, but their words are learnt.
    latest = ["--since", datetime.fromtimestamp(calls[-2].started - 0.001).isoformat(), "--out", tmp_path / "words"]
    _, (language,) = run_here("adapt", shop, "--corrections", "--db", url, *latest)
    assert {"kindly", "fetch"} <= set(language["new_words"]) and not (tmp_path / "words/acoustics.json").exists()

    # As in the calls themselves, and so that the new words can only come from adapting.
    flags = ["--db", url, "--from", "audio", "--adapted", model, "--whisper", "none"]
    status, (held_out, corrected, by_phone) = run_here("replay", shop, calls[0].id, calls[1].id, live[0].id, *flags)
    assert (status, held_out["turns"][1]["changes"]["heard"]) == (1, {"then": calls[0].turns[1].text, "now": lines[0]})
    assert corrected["word_errors"]["then"] > corrected["word_errors"]["now"] == 0
    assert [turn["from"] for turn in by_phone["turns"]] == ["text"] * 3 + ["audio"] * 2
    assert not any(name.startswith("state.") for turn in by_phone["turns"] for name in turn["changes"])
