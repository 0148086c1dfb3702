"""The recognizer interface, and Whisper behind it."""

import contextlib
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import soundfile
from conftest import require
from support import files_in, make_domain, run

from hub.client import Client
from hub.observer import Observer
from hub.script.reader import read_script
from hubbub import HubbubError, Recognizer
from hubbub.launcher import Launcher
from servers.acoustics.pcm import resample, silence, to_bytes
from servers.domain.files import Domain
from servers.recognizer.base import MAX_CALLS
from servers.recognizer.priming import domain_wording, file_wording, prompt_from
from servers.recognizer.respelling import Respeller
from servers.recognizer.spoken import as_spoken
from servers.recognizer.whisper import Whisper, windows
from servers.recognizer.whisper_conversion import PUBLISHED_FILES, converted
from servers.recognizer.whisper_model import without_loop

SECOND = bytes(16000)
ORDER = "can i get a twelve ounce light roast latte with soy milk"


def timed(pieces):
    return [{"word": piece, "start": at, "end": at + 1, "posterior": 1 / (at + 1)} for at, piece in enumerate(pieces)]


def text_of(words):
    return " ".join(word["word"] for word in words)


class Counter(Recognizer):
    """Hears each second as its number."""

    def __init__(self):
        self.released = []

    def transcribe(self, samples, rate):
        return [{"word": f"{at + 1}.", "start": at, "end": at + 1} for at in range(len(samples) // rate)]

    def release(self, call, utterance):
        self.released.append((call, utterance.name))


def test_words_are_spoken_and_timed_as_in_the_recording_and_more_may_follow():
    engine = Counter()
    engine.feed("u", SECOND, 8000, 2.0)
    assert text_of(engine.finish("u", 1)["words"]) == "one"
    engine.feed("u", SECOND, 8000, 7.5)
    assert engine.finish("u", 2)["words"] == [
        {"word": "one", "start": 2.0, "end": 3.0, "posterior": 1.0},
        {"word": "two", "start": 7.5, "end": 8.5, "posterior": 1.0},
    ]
    assert (engine.estimate_fit("u"), engine.partial_result("u")) == ({}, {"text": "", "words": []})


def test_a_recognizer_gives_no_opinion_on_what_it_did_not_get():
    engine = Counter()
    engine.feed("u", SECOND, 8000, 0)
    for ask in (lambda: engine.finish("u", 2), lambda: engine.finish("v"), lambda: engine.estimate_fit("v")):
        with pytest.raises(HubbubError, match="did not get all"):
            ask()


@pytest.mark.parametrize(
    ("pcm", "rate", "cause"), [(SECOND, 44100, "not 44100"), (SECOND, 16000, "began at 8000"), (b"x", 8000, "16-bit")]
)
def test_bad_audio_is_refused(pcm, rate, cause):
    engine = Counter()
    engine.feed("u", SECOND, 8000, 0)
    with pytest.raises(HubbubError, match=cause):
        engine.feed("u", pcm, rate, 1)


def test_what_is_kept_is_bounded_and_released():
    engine = Counter()
    for time in range(70):
        engine.feed("long", SECOND, 8000, time)
    assert engine.kept("long").seconds == 61
    engine.feed("next", b"", 8000, 70)
    assert engine.finish("next") == {"words": []}
    for engine.call in map(str, range(MAX_CALLS)):
        engine.feed("u", b"", 8000, 0)
    engine.forget()
    assert engine.released == [("", "long"), ("", "next"), (str(MAX_CALLS - 1), "u")]


@pytest.mark.parametrize(
    ("pieces", "said"),
    [
        (" A| 12|-ounce| Mocha|,| please|.", "a twelve ounce mocha please"),
        ("$|5|.50", "five dollars and fifty cents"),
        (" at| 3|:30| p|.m|.| today", "at three thirty p m today"),
        ("at|3:30|p.m.", "at three thirty p m"),
        ("March|3|I|'d|say", "march third i'd say"),
        ("1|,000|or|10|%", "one thousand or ten percent"),
        ("St.|Louis", "saint louis"),
        ("...| |?|", ""),
    ],
)
def test_written_pieces_become_spoken_words_in_order(pieces, said):
    words = as_spoken(timed(pieces.split("|")))
    assert text_of(words) == said
    times = [round(word[edge], 6) for word in words for edge in ("start", "end")]
    assert times == sorted(times)


def test_a_word_is_as_sure_as_its_weakest_piece_but_for_punctuation():
    words = as_spoken(timed(["Yes", ",", " 12", "-ounce"]))
    assert [(word["start"], word["posterior"]) for word in words] == [(0, 1), (2, 0.25), (pytest.approx(3, 0.1), 0.25)]


def test_typed_chat_pays_nothing_for_the_interface():
    code = "import sys, hubbub; hubbub.Server; assert 'numpy' not in sys.modules; print(hubbub.Recognizer.__name__)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "Recognizer\n"


@pytest.fixture(scope="module")
def respeller():
    wording = domain_wording(Domain("coffee"))
    return Respeller(wording.phrases, wording.pronunciations)


@pytest.mark.parametrize(
    ("heard", "meant"),
    [
        ("a lite roast with hole milk", "a light roast with whole milk"),
        ("an ice coffee", "an iced coffee"),
        ("six teen ounce soymilk", "sixteen ounce soy milk"),
        ("with creem", "with cream"),
        ("s u i t", "s u i t"),
        ("ice on the ladder", "ice on the ladder"),
    ],
)
def test_spellings_become_the_grammars(respeller, heard, meant):
    assert text_of(respeller.respell(timed(heard.split()))) == meant


def test_a_prompt_shows_common_words_within_its_room(write):
    wording = file_wording(write("s.txt", "<s> Go left </s>\n" * 5 + "go right\ngo right\nstop now\n"))
    assert prompt_from(wording.sentences, 5) == "Go right. Go left."
    assert prompt_from(wording.sentences, 50).count("Go left") == 1


def test_a_loop_is_cut_to_one_round():
    assert without_loop([7, 7, 8, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1]) == [7, 7, 8, 1, 2, 3]
    assert without_loop([1, 2, 3, 2]) == [1, 2, 3, 2]


def test_long_sound_is_parted_where_it_is_quiet():
    sound = np.ones(45 * 16000, np.float32)
    sound[24 * 16000 : 25 * 16000] = 0
    (_, first), (start, second) = windows(sound)
    assert 24 < start < 25
    assert len(first) + len(second) == len(sound)


def speech(caller, text, rate=16000, voice="slt"):
    samples, own_rate = soundfile.read(caller(text, voice), dtype="float32")
    return resample(samples, own_rate, rate)


def test_the_manuals_engine_joins_the_group(tmp_path, caller):
    rules = "PROGRAM: hear\nRULE: --> decoders.feed\nIN: :utterance :payload :rate :time\n"
    rules += "RULE: --> decoders.finish\nIN: :utterance\nJOIN: :heard\nTIMEOUT: 100\n"
    make_domain(tmp_path, {**files_in("docs/engines.md"), "main.pgm": rules})
    said = speech(caller, "Good morning.", voice="rms")
    keys = {"utterance": "u", "payload": to_bytes(said), "rate": 16000, "time": 0}
    with (
        contextlib.closing(Launcher(read_script(tmp_path / "general.pgm"), {"hearing": True}, Observer())) as launcher,
        contextlib.closing(Client(launcher.address)) as client,
    ):
        (heard,) = client.request("hear", "c", keys)["heard"]
    assert (heard["server"], text_of(heard["words"])) == ("general", "good morning")


@pytest.fixture(scope="module")
def published():
    require(find_spec("faster_whisper"), "pip install '.[whisper-tests]'")
    from huggingface_hub import snapshot_download

    try:
        return Path(snapshot_download("openai/whisper-tiny", allow_patterns=list(PUBLISHED_FILES)))
    except OSError as error:
        require(False, f"openai/whisper-tiny from Hugging Face ({error})")


@pytest.fixture(scope="module")
def model(published):
    return converted(published)


@pytest.fixture(scope="module")
def whisper(published):
    return Whisper(str(published), "coffee")


def hear(engine, samples, rate=16000, time=0.0):
    engine.forget()
    engine.feed("u", to_bytes(samples), rate, time)
    return engine.finish("u")["words"]


@pytest.mark.parametrize(("rate", "gain"), [(16000, 1), (8000, 0.03)])
def test_whisper_hears_an_order_with_times_and_posteriors(whisper, caller, rate, gain):
    said = speech(caller, ORDER, rate) * np.float32(gain)
    words = hear(whisper, np.concatenate([silence(1, rate), said, silence(1, rate)]), rate, time=10)
    assert text_of(words) == ORDER
    assert words[0]["start"] == pytest.approx(11.2, abs=0.3)
    assert words[-1]["end"] == pytest.approx(10.9 + len(said) / rate, abs=0.4)
    assert all(0 < word["posterior"] <= 1 and word["start"] <= word["end"] for word in words)


def test_priming_does_not_force_other_speech_into_the_domain(whisper, caller):
    assert text_of(hear(whisper, speech(caller, "What time does the bank open?"))) == "what time does the bank open"


def test_whisper_hears_past_its_window_with_no_domain(model, caller):
    sound = np.concatenate([speech(caller, "Good morning."), silence(31, 16000), speech(caller, "Thank you.")])
    words = hear(Whisper(str(model)), sound)
    assert text_of(words) == "good morning thank you"
    assert words[2]["start"] > 31


@pytest.mark.parametrize(
    "sound",
    [np.zeros(32000), np.zeros(3), np.random.default_rng(0).normal(0, 0.1, 32000), 0.3 * np.sin(np.arange(24000) / 3)],
    ids=["silence", "an instant", "noise", "a tone"],
)
def test_whisper_finds_no_words_where_nobody_speaks(whisper, sound):
    assert hear(whisper, sound) == []


def test_a_missing_folder_is_not_taken_for_a_model_to_download(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    with pytest.raises(HubbubError, match=r"tiny\.en is not a folder"):
        Whisper("tiny.en")


def test_a_missing_file_or_extra_is_named(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    folder = write("model.bin", "").parent
    write("config.json", "{}")
    with pytest.raises(HubbubError, match=r"not a CTranslate2 Whisper model: it has no tokenizer\.json"):
        Whisper(str(folder))
    write("tokenizer.json", "{}")
    with pytest.raises(HubbubError, match=r"pip install '\.\[whisper\]'"):
        Whisper(str(folder))


@pytest.mark.parametrize("name", ["model.bin", "config.json", "tokenizer.json", "vocabulary.json"])
def test_a_damaged_model_is_named_at_start_up(model, tmp_path, name):
    shutil.copytree(model, tmp_path / "m")
    (tmp_path / "m" / name).write_text("{}")
    with pytest.raises(HubbubError, match="Whisper model"):
        Whisper(str(tmp_path / "m"))
    shutil.rmtree(tmp_path / "m")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("config.json", "{}", "its files do not give 'encoder_layers'"),
        ("model.safetensors", "version https://git-lfs.github.com/spec/v1", "header"),
        ("generation_config.json", None, "it has no generation_config.json"),
    ],
)
def test_a_damaged_download_is_named_at_start_up(published, tmp_path, name, text, cause):
    for other in set(PUBLISHED_FILES) - {name}:
        (tmp_path / other).symlink_to(published / other)
    if text:
        (tmp_path / name).write_text(text)
    with pytest.raises(HubbubError, match=f"not a Hugging Face Whisper model: .*{cause}"):
        Whisper(str(tmp_path))


def test_whisper_alone_takes_an_order(model, caller):
    flags = "--whisper", model, "--whisper-only"
    _, (heard,), _ = run("listen", "coffee", caller("a large mocha with soy milk"), *flags)
    assert (heard["decoder"], heard["rejected"]) == ("whisper", False)
    assert heard["slots"] == {"size": "large", "coffeeDrink": "mocha", "milkAmount": "soy milk"}


def test_only_a_doubtful_turn_gets_a_second_opinion(model, caller):
    files = caller("can I get a large mocha", "rms"), caller("what time does the library open", "rms")
    _, (sure, doubted), _ = run("listen", "coffee", *files, "--whisper", model)
    assert sure["decoder"] in ("female", "male", "independent", "telephone")
    assert (doubted["decoder"], doubted["text"]) == ("second_opinion", "what time does the library open")
    assert doubted["rejected"]
