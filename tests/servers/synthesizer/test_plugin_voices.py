"""Voices that a task file selects, beginning with the manual's example."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
import soundfile
from support import eventually, files_in, run

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.domain.files import Domain
from servers.synthesizer.ahead import render_ahead
from servers.synthesizer.default_voice import default_voice_file
from servers.synthesizer.phrases import Phrases
from servers.synthesizer.pieces import joined
from servers.synthesizer.server import Synthesizer
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.voices import find_voice

EXAMPLE = files_in("docs/extending/voices.md")
HUM = """import time
import numpy as np
from hubbub import Voice

def hum(rate):
    return np.sin(2 * np.pi * 440 * np.arange(rate) / rate)

class Hum(Voice):
    def render(self, phrase):
        {}
"""


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBBUB_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def humming(write):
    """Makes a domain whose voice's `render` is the given line. `hum(rate)` is a second of 440 Hz."""

    def make(line="return hum(22050), 22050"):
        write("hooks.py", HUM.format(line))
        return Domain(write("lift.task", EXAMPLE["lift.task"].replace("Flite", "Hum")))

    return make


def pitch_of(samples):
    return np.abs(np.fft.rfft(samples)).argmax() * 16000 / len(samples)


def test_the_manuals_example_speaks_in_a_call(tmp_path, write, caller):
    for name, text in EXAMPLE.items():
        write(name, text)
    status, turns, _ = run("call", tmp_path, caller("the lobby", "rms"), "--out", tmp_path / "call.wav")
    assert (status, turns[-1]["state"]) == (0, {"floor": "lobby"})
    # A stretch of flite's own wave for the prompt is in the recording, as it would not be in any other voice.
    recorded = pcm.resample(*soundfile.read(tmp_path / "call.wav", dtype="float32"), 16000)[:32000]
    stretch = soundfile.read(caller("Which floor would you like?"), dtype="float32")[0][8000:12000]
    start = np.correlate(recorded, stretch).argmax()
    assert np.corrcoef(recorded[start : start + len(stretch)], stretch)[0, 1] > 0.95


@pytest.mark.parametrize(
    "sound", ["hum(22050), 22050", "list(hum(8000)), 8000", "(hum(48000) * 9000).astype('<i2').tobytes(), 48000"]
)
def test_sound_of_any_rate_and_form_is_taken_and_its_times_estimated(humming, sound):
    speech = Speaker(humming(f"return {sound}")).phrase("A longer phrase.")
    assert pitch_of(speech.samples) == pytest.approx(440, abs=2)
    assert speech.samples.std() == pytest.approx(0.1, abs=0.01)
    assert [word.end for word in speech.words] == pytest.approx([2 / 17, 9 / 17, 1], abs=0.02)


@pytest.mark.parametrize(("starts", "is_joined"), [("", False), (", [0, 0.5]", True)])
def test_pieces_are_cut_only_at_a_voices_own_times(humming, starts, is_joined):
    speaker = Speaker(humming(f"return hum(16000), 16000{starts}"))
    list(render_ahead(speaker, [], [["Floor ", "floor", "."]], {"floor": ["one", "two"]}))
    assert bool(joined("Floor two.", speaker.inventory)) == is_joined


def test_the_background_renders_in_the_voice_and_the_phrase_server_finds_it(humming):
    with closing(Phrases(str(humming().path))) as phrases:
        phrases.render_ahead(seconds=60, texts=["Going up."])
        eventually(lambda: phrases.fetch("Going up."), 120)
        assert pitch_of(pcm.from_bytes(phrases.fetch("Going up.").payload)) == pytest.approx(440, abs=2)


def test_a_quick_voice_gets_whole_sentences_and_no_lead_in(humming):
    def planned(domain):
        plan = Phrases(str(domain.path), lead_in="Okay.").plan("We go up, and then down.", is_answer=True)
        return [phrase["text"] for phrase in plan.phrases]

    assert planned(humming()) == ["Okay.", "We go up,", "and then down."]
    assert planned(humming("return hum(8000), 8000\n    is_quick = True")) == ["We go up, and then down."]


def test_a_voice_file_wins_over_the_task(humming):
    with closing(Synthesizer(str(humming().path), str(default_voice_file()))) as server:
        assert server._speaker.inventory.voice.path == default_voice_file()


def test_stored_phrases_last_until_the_code_changes(humming):
    Speaker(humming()).phrase("Hello.")
    assert Speaker(humming()).inventory.get("Hello.")
    assert not Speaker(humming("return hum(8000), 8000")).inventory.get("Hello.")


def test_an_installed_voice_is_keyed_by_all_of_its_package(tmp_path, write, monkeypatch):
    write("hums/__init__.py", HUM.format("return hum(8000), 8000"))
    write("hums-1.dist-info/METADATA", "Name: hums\nVersion: 1\n")
    write("hums-1.dist-info/entry_points.txt", "[hubbub.voices]\nFlite = hums:Hum\n")
    monkeypatch.syspath_prepend(tmp_path)
    domain = Domain(write("lift.task", EXAMPLE["lift.task"]))
    before = find_voice(domain).digest
    write("hums/helpers.py", "PITCH = 220")
    assert find_voice(domain).digest != before
    del sys.modules["hums"]


def test_a_voice_gets_one_phrase_at_a_time(humming):
    speaker = Speaker(
        humming("self.mine = phrase; time.sleep(0.05); assert self.mine == phrase; return hum(8000), 8000")
    )
    with ThreadPoolExecutor(3) as threads:
        assert all(threads.map(speaker.phrase, ["One.", "Two.", "Three."]))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("return hum(8000)", r"it returned a ndarray, not \(samples, rate\)"),
        ("return 8000, hum(8000)", "its rate must be a whole number"),
        ("return np.zeros((800, 2)), 8000", "one channel"),
        ("return hum(8000) * np.nan, 8000", "finite"),
        ("return hum(8000), 8000, [0]", "its starts must be 2 times in order"),
        ("return {}[phrase]", r"hooks.py:10: KeyError: 'Going up.'"),
    ],
)
def test_a_faulty_voice_is_named(humming, line, cause):
    with pytest.raises(HubbubError, match=f"^the voice Hum: .*{cause}"):
        Speaker(humming(line)).phrase("Going up.")


def test_an_error_does_not_quote_a_secret_phrase(humming):
    with pytest.raises(HubbubError, match=r"KeyError: the cause is withheld, since it may hold a secret$"):
        Speaker(humming("return {}[phrase]")).phrase("Four two.", is_secret=True)


def test_a_task_has_one_voice(write):
    with pytest.raises(HubbubError, match=r"lift\.task:2: the task already has a Voice: on line 1"):
        find_voice(Domain(write("lift.task", "Voice: Other\n" + EXAMPLE["lift.task"])))
