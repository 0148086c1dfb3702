"""Whisper, and what primes it and respells its words. Callers are synthesized."""

import shutil

import numpy as np
import pytest
import soundfile
from conftest import require
from support import run

from hubbub import HubbubError
from servers.acoustics.pcm import resample, silence, to_bytes
from servers.domain.files import Domain
from servers.messages.hypotheses import text_of
from servers.models.store import MissingModelError, model_folder
from servers.recognizer.priming import domain_wording, file_wording, prompt_from
from servers.recognizer.respelling import Respeller
from servers.recognizer.whisper import Whisper, windows
from servers.recognizer.whisper_conversion import PUBLISHED_FILES, converted
from servers.recognizer.whisper_model import without_loop

ORDER = "can i get a twelve ounce coffee with cream and sugar"


def timed(pieces):
    return [{"word": piece, "start": at, "end": at + 1, "posterior": 1 / (at + 1)} for at, piece in enumerate(pieces)]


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
    assert prompt_from(wording.sentences(""), 5) == "Go right. Go left."
    assert prompt_from(wording.sentences(""), 50).count("Go left") == 1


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


@pytest.fixture(scope="module")
def published():
    try:
        return model_folder("whisper-base")
    except MissingModelError as error:
        require(False, str(error))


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
@pytest.mark.full
def test_whisper_hears_an_order_with_times_and_posteriors(whisper, caller, rate, gain):
    said = speech(caller, ORDER, rate) * np.float32(gain)
    words = hear(whisper, np.concatenate([silence(1, rate), said, silence(1, rate)]), rate, time=10)
    assert text_of(words) == ORDER
    assert words[0]["start"] == pytest.approx(11.2, abs=0.3)
    assert words[-1]["end"] == pytest.approx(10.9 + len(said) / rate, abs=0.4)
    assert all(0 < word["posterior"] <= 1 and word["start"] <= word["end"] for word in words)


@pytest.mark.full
def test_priming_does_not_force_other_speech_into_the_domain(whisper, caller):
    assert text_of(hear(whisper, speech(caller, "What time does the bank open?"))) == "what time does the bank open"


@pytest.mark.full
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
@pytest.mark.full
def test_whisper_finds_no_words_where_nobody_speaks(whisper, sound):
    assert hear(whisper, sound) == []


def test_a_missing_folder_is_not_taken_for_a_model_to_download(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(HubbubError, match=r"tiny\.en is not a folder"):
        Whisper("tiny.en")


def test_a_missing_file_is_named(write):
    folder = write("model.bin", "").parent
    write("config.json", "{}")
    with pytest.raises(HubbubError, match=r"not a CTranslate2 Whisper model: it has no tokenizer\.json"):
        Whisper(str(folder))


@pytest.mark.parametrize("name", ["model.bin", "config.json", "tokenizer.json", "vocabulary.json"])
@pytest.mark.full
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
@pytest.mark.full
def test_a_damaged_download_is_named_at_start_up(published, tmp_path, name, text, cause):
    for other in set(PUBLISHED_FILES) - {name}:
        (tmp_path / other).symlink_to(published / other)
    if text:
        (tmp_path / name).write_text(text)
    with pytest.raises(HubbubError, match=f"not a Hugging Face Whisper model: .*{cause}"):
        Whisper(str(tmp_path))


@pytest.mark.full
def test_whisper_alone_takes_an_order(model, caller):
    flags = "--whisper", model, "--whisper-only"
    _, (heard,), _ = run("listen", "coffee", caller("a large mocha with soy milk"), *flags)
    assert (heard["decoder"], heard["rejected"]) == ("whisper", False)
    assert heard["slots"] == {"size": "large", "coffeeDrink": "mocha", "milkAmount": "soy milk"}


@pytest.mark.full
def test_only_a_doubtful_turn_gets_a_second_opinion(model, caller):
    files = caller("can I get a large mocha", "rms"), caller("what time does the library open", "rms")
    _, (sure, doubted), _ = run("listen", "coffee", *files, "--whisper", model)
    assert sure["decoder"] in ("female", "male", "independent", "telephone")
    assert (doubted["decoder"], doubted["text"]) == ("second_opinion", "what time does the library open")
    assert doubted["rejected"]
