import io
import json
import os
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
import soundfile
from general_listener import heard_in
from support import HUBBUB, run, voice_with

from hub.errors import HubbubError
from servers.cache import cache_folder
from servers.english.lexicon.ipa import Phonemizer
from servers.synthesizer.inventory import Inventory
from servers.synthesizer.phrasing import SENTENCE_PAUSE, sentences
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.speech import RATE
from servers.synthesizer.store import PhraseStore
from servers.synthesizer.voices import find_voice


@pytest.fixture(scope="module")
def speaker():
    return Speaker()


def test_sentences_are_cut_into_phrases_long_enough_to_say():
    assert sentences("First, it leaves at 9:05 am, for $3.50. Dr. Lee, okay?") == [
        ["First, it leaves at nine oh five A M,", "for three dollars and fifty cents."],
        ["doctor Lee, okay?"],
    ]
    assert sentences(" ... 😀 ") == []


def test_letters_overrides_and_unknown_words_are_pronounced():
    phonemizer = Phonemizer({"hubbub": [("HH", "UW", "B", "UW1", "B")]})
    assert phonemizer.each("a nine A M.".split())[::2] == ["ɐ", "ˈeɪ"]
    assert phonemizer.each("Hubbub blorf, at".split()) == "huːbˈuːb blˈɔːɹf, æt".split()


def test_a_general_recognizer_understands_the_voice(speaker):
    sound = np.concatenate(list(speaker.speak("Your table is ready at 7:30. Is that right?")))
    wanted = set("your table is ready at seven thirty that right".split())
    assert len(wanted & set(heard_in(sound))) >= 7


def test_stored_phrases_are_joined_and_only_new_ones_rendered(speaker, monkeypatch, tmp_path):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path))
    monkeypatch.setattr(speaker, "inventory", Inventory(None, {}))
    (first,) = speaker.speak("We open on Monday, and close at noon.")
    stored = len(os.listdir(cache_folder("phrases")))
    (second,) = speaker.speak("We open on Monday, but not for long.")
    assert len(os.listdir(cache_folder("phrases"))) == stored + 1
    assert np.array_equal(first[:8000], second[:8000])


def test_the_store_drops_the_least_recently_used(tmp_path):
    store = PhraseStore(tmp_path)
    for age, key in enumerate("ab"):
        store.put(key, bytes(100))
        os.utime(store._path(key), (age, age))
    store.get("a")
    PhraseStore(tmp_path, max_bytes=250).put("c", bytes(100))
    assert [key for key in "abc" if store.get(key)] == ["a", "c"]


def test_a_missing_or_damaged_voice_is_named(tmp_path):
    with pytest.raises(HubbubError, match=r"cannot read the voice .*v\.onnx"):
        Speaker(tmp_path / "v.onnx")
    (tmp_path / "v.onnx").write_text("damaged")
    (tmp_path / "v.onnx.json").symlink_to(f"{find_voice(None).path}.json")
    with pytest.raises(HubbubError, match=r"v\.onnx is damaged"):
        Speaker(tmp_path / "v.onnx")


def test_narration_times_each_phone_where_it_is_heard(speaker):
    samples, marks, phones = speaker.narrate("We saw fish.", 1.3)
    starts = [start for _, start in phones]
    assert starts == sorted(starts) and phones[-1][0] == ""
    assert dict(phones)["f"] == pytest.approx(marks[2], abs=0.05)

    def crossings_a_sample(symbol):
        at = [phone for phone, _ in phones].index(symbol)
        return np.mean(np.diff(samples[round(starts[at] * 16000) : round(starts[at + 1] * 16000)] > 0))

    assert crossings_a_sample("ʃ") > 2 * crossings_a_sample("w")
    _, marks, phones = speaker.pronounce([["M", "AA1"], ["P", "IY1"]])
    assert dict(phones)["m"] < marks[1] <= dict(phones)["p"]


def test_narration_marks_each_printed_word_where_it_is_said(speaker):
    samples, marks, _ = speaker.narrate("“Go — 1,275 hens,” I said.")
    assert len(marks) == 6 and marks == sorted(marks) and marks[1] == marks[2]
    assert marks[3] - marks[2] > 3 * (marks[5] - marks[4]) > 0
    assert 0.15 < len(samples) / 16000 - SENTENCE_PAUSE - marks[5] < 0.8
    assert speaker.narrate("* * *")[1] == [0, 0, 0]
    with pytest.raises(HubbubError, match="over the limit"):
        speaker.narrate("again " * 200)


def test_say_gives_word_times_and_streams_the_same_sound_without_loading_the_model(tmp_path):
    text, file = "Go 🙂, 1,275 hens. Stop!", tmp_path / "a.wav"
    _, (line,), _ = run("say", text, "--rate", 8000, "--out", file)
    sound, rate = soundfile.read(file)
    words = {word["word"]: word for word in line["words"]}
    assert (rate, line["rate"], list(words)[:3], list(words)[-2:]) == (
        8000,
        8000,
        ["Go", "one", "thousand"],
        ["hens", "Stop"],
    )
    assert all(sound[int(w["start"] * rate) : int(w["end"] * rate)].std() > 0.01 for w in line["words"])
    assert sound[int(words["hens"]["end"] * rate) : int(words["Stop"]["start"] * rate)].std() < 0.01
    command, listing = [*HUBBUB, "say", text, "--rate", "8000", "--out", "-"], {"PYTHONPROFILEIMPORTTIME": "1"}
    streamed = subprocess.run(command, capture_output=True, env=os.environ | listing, check=True)
    assert soundfile.read(io.BytesIO(streamed.stdout))[0] == pytest.approx(sound, abs=1e-4)
    assert b"numpy" in streamed.stderr and b"onnxruntime" not in streamed.stderr


def test_an_edit_to_a_voices_settings_reaches_phrases_that_were_stored(tmp_path):
    def seconds(length_scale):
        speaker = Speaker(voice_with(tmp_path, length_scale=length_scale))
        samples = speaker.phrase("Good morning to you.").samples
        speaker.close()
        return len(samples) / RATE

    assert seconds(2) > 1.3 * seconds(1)


@pytest.mark.parametrize(("pace", "shown"), [("slow", '"slow"'), (0, "0"), (None, "null"), (float("nan"), "NaN")])
def test_a_pace_that_is_no_pace_is_named(tmp_path, pace, shown):
    with pytest.raises(HubbubError, match=f"voice.onnx.json: length_scale is a number from 0.1 to 10, not {shown}$"):
        Speaker(voice_with(tmp_path, length_scale=pace))


def test_a_voices_numbers_may_be_in_quotes(tmp_path):
    voice, settings = voice_with(tmp_path, length_scale="1.1"), tmp_path / "voice.onnx.json"
    settings.write_text(json.dumps(json.loads(settings.read_text()) | {"num_speakers": "1"}))
    with closing(Speaker(voice)) as speaker:
        assert speaker.phrase("Hello.").samples.std() > 0.01


def test_a_voice_is_hashed_again_when_it_changes(write):
    first = find_voice(write("v.onnx", "one")).digest
    assert first != find_voice(write("v.onnx", "other")).digest


def test_the_voices_libraries_need_no_room_on_the_disk_and_leave_nothing_there(tmp_path):
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))\n"
        "from servers.synthesizer import piper, piper_model; print(*piper.Phonemizer({}).each(['zoo']))"
    )
    settings = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    said = subprocess.check_output([sys.executable, "-Bc", code], env=settings | {"TMPDIR": str(tmp_path)})
    assert (said.decode(), list(tmp_path.iterdir())) == ("zˈuː\n", [])
