"""The acoustic models in NumPy. Speech is synthesized unless it comes from the corpora."""

import copy
import json
import shutil

import numpy as np
import pocketsphinx
import pytest

from hub.errors import HubbubError
from servers.acoustics import mllr, pcm, stock, transforms
from servers.acoustics.alignment import Alignment
from servers.acoustics.background import classify
from servers.acoustics.denoising import NoiseSuppressor
from servers.acoustics.enhancement import Enhancer
from servers.acoustics.features import AcousticSetup, FeatureExtractor
from servers.acoustics.spectra import NARROW, WIDE, cepstra_of, filterbank, power_spectra, with_slopes
from servers.audio.files import read_audio
from servers.audio.telephone import by_telephone
from servers.english.lexicon.dictionary import pronounce
from servers.english.recognition import TRANSFORMS
from servers.recognizer.cepstra import Cepstra
from servers.recognizer.models import ANY_VOICE
from servers.recognizer.utterance import Utterance
from training.sound import noise, under

SAID = "seven green apples please"
WAYS = pronounce([*SAID.split(), "eleven", "grey"], {})


@pytest.fixture(scope="module")
def setup():
    return AcousticSetup(stock.load_model(WIDE), WIDE, 16000)


@pytest.fixture(scope="module")
def speech(caller):
    return np.pad(read_audio(caller(SAID, "rms"))[0], 4000)


def features_of(setup, samples):
    return with_slopes(FeatureExtractor(setup, power_spectra(samples, 16000), 1.0).measured)


def test_the_cepstra_are_pocketsphinxs_own(caller, tmp_path):
    samples = pcm.from_bytes(pcm.to_bytes(read_audio(caller(SAID))[0]))
    decoder = pocketsphinx.Decoder(mfclogdir=str(tmp_path), lm=None, dict=None, loglevel="FATAL")
    decoder.add_word("ah", "AA")
    decoder.set_align_text("ah")
    decoder.start_utt()
    decoder.process_raw(pcm.to_bytes(samples), full_utt=True)
    decoder.end_utt()
    theirs = np.fromfile(next(tmp_path.glob("*.mfc")), ">f4")[1:].reshape(-1, 13)
    energies = power_spectra(samples, 16000) @ filterbank(WIDE, 16000)
    ours = cepstra_of(NoiseSuppressor(energies[0]).clean(energies))
    assert len(ours) > 100
    assert np.abs(ours - theirs[: len(ours)]).max() < 0.05


def test_the_words_said_align_best_and_in_order(setup, speech):
    strings = [
        "eleven green apples please",
        SAID,
        "seven grey apples please",
        "seven green apples",
        "",
        f"{SAID} " * 30,
    ]
    alignment = Alignment(setup.model, features_of(setup, speech), [text.split() for text in strings], WAYS.get)
    assert np.argmax(alignment.scores) == 1
    assert alignment.scores[-1] == -np.inf
    words = alignment.route(1).words
    assert words[0] == words[-1] == -1
    assert list(dict.fromkeys(words[words >= 0])) == [0, 1, 2, 3]
    assert (np.diff(words[words >= 0]) >= 0).all()


def test_a_string_scores_the_same_alone_as_among_others(setup, speech):
    features, strings = features_of(setup, speech), [SAID.split(), ["seven", "grey"], ["seven", "green"], ["eleven"]]
    together = Alignment(setup.model, features, strings, WAYS.get).scores
    assert together == pytest.approx(
        [Alignment(setup.model, features, [s], WAYS.get).scores[0] for s in strings], abs=0.1
    )


def test_a_faster_copy_of_a_voice_needs_a_higher_warp(setup, speech):
    def warp_of(samples):
        return max(ANY_VOICE, key=lambda warp: setup.fit(power_spectra(samples, 16000), warp))

    assert warp_of(pcm.resample(speech, 19200, 16000)) >= warp_of(speech) + 0.13


def test_the_level_makes_no_difference(setup, speech):
    assert np.abs(features_of(setup, speech / 300) - features_of(setup, speech)).max() < 0.05


def test_digital_silence_has_finite_cepstra(setup):
    assert np.isfinite(features_of(setup, pcm.silence(1, 16000))).all()


def test_real_digits_between_digital_silences_are_told_apart(corpora):
    digits = "zero one two three four five six seven eight nine".split()
    setup, ways, right = AcousticSetup(stock.load_model(NARROW), NARROW, 8000), pronounce(digits, {}), 0
    for file in (files := sorted((corpora / "digits").glob("*_0.wav"))):
        cepstra = FeatureExtractor(setup, power_spectra(np.pad(read_audio(file)[0], 3200), 8000), 1.0).measured
        scores = Alignment(setup.model, with_slopes(cepstra), [[digit] for digit in digits], ways.get).scores
        right += np.argmax(scores) == int(file.name[0])
    assert right >= 0.87 * len(files)


def test_mllr_finds_a_shift(setup):
    stock_model, shift = setup.model, np.linspace(-3, 3, 13, dtype=np.float32)
    statistics = mllr.Statistics(stock_model)
    statistics.moments[..., 0], statistics.moments[..., 1:] = 50, 50 * (stock_model.means + shift)
    mllr.move_means(moved := copy.copy(stock_model), mllr.estimate(stock_model, statistics))
    assert np.abs(moved.means - stock_model.means - shift).max() < 0.1


def test_mllr_leaves_a_model_alone_with_no_speech(setup):
    mllr.move_means(moved := copy.copy(setup.model), mllr.estimate(setup.model, mllr.Statistics(setup.model)))
    assert np.abs(moved.means - setup.model.means).max() < 1e-2


@pytest.mark.parametrize("kind", ["kitchen", "car", "restaurant", "quiet"])
@pytest.mark.parametrize("rate", [8000, 16000])
def test_backgrounds_that_were_not_trained_on_are_named(corpora, kind, rate):
    random, named = np.random.default_rng(0), []
    for line in (corpora / "coffee/orders.jsonl").read_text().splitlines()[:10]:
        samples = read_audio(corpora / "coffee" / json.loads(line)["audio"])[0]
        if kind != "quiet":
            samples = samples + under(samples, noise(corpora, kind, 16000, held_out=True), 16000, 9, random)
        named.append(classify(power_spectra(by_telephone(samples, 16000) if rate == 8000 else samples, rate), rate))
    assert named.count(kind) >= 7


def test_the_enhancer_brings_noisy_speech_nearer_the_clean(corpora, speech):
    sound = noise(corpora, "kitchen", 16000, held_out=True)
    noisy = power_spectra(speech + under(speech, sound, 16000, 9, np.random.default_rng(0)), 16000)
    enhancer = Enhancer(noisy, 16000)
    wanted = np.maximum(enhancer.levels(power_spectra(speech, 16000)), enhancer.levels(noisy) - 4.6)
    before, after = (np.abs(enhancer.levels(s) - wanted).mean() for s in (noisy, enhancer.clean(noisy, 0, len(noisy))))
    assert after < before / 2


@pytest.mark.parametrize("chunk", [2, 700, 3200])
def test_cepstra_do_not_depend_on_how_the_audio_arrives(setup, speech, chunk):
    sound = pcm.to_bytes(speech + np.random.default_rng(0).normal(0, 0.01, len(speech)).astype(np.float32))

    def streamed(ends):
        audio, parts = Utterance("u", 16000), []
        cepstra = Cepstra(audio, setup, ANY_VOICE, ["kitchen", "car", "street", "restaurant"], None)
        for end in ends:
            audio.add(sound[len(audio.pcm) : end], 0)
            parts.append(cepstra.new_frames(catch_up=False))
        assert cepstra.background != "quiet"
        return np.concatenate(parts)

    ends = [*range(chunk, min(400 * chunk, len(sound)), chunk), len(sound)]
    assert streamed(ends) == pytest.approx(streamed([len(sound)]), abs=0.02)


def test_the_shipped_women_need_higher_warps_than_the_men():
    women, men = transforms.load("female"), transforms.load("male")
    assert all(np.mean(women[band].warps) > np.mean(men[band].warps) + 0.05 for band in (WIDE, NARROW))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda text: text[:500], "is damaged"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"warps":[', '"warps":[9,'), "is damaged"),
        (lambda text: text.replace('"rows":[[[[', '"rows":[[[[1,'), "is damaged"),
        (lambda text: text.replace('"version":1', '"version":2'), "is of version 2"),
        (lambda text: text.replace('"model":"', '"model":"0'), "made for another wideband acoustic model"),
    ],
)
def test_a_bad_transform_is_named(write, change, complaint):
    file = write("mine/acoustics.json", change((TRANSFORMS / "male/acoustics.json").read_text()))
    with pytest.raises(HubbubError, match=f"{file}.*{complaint}"):
        transforms.load(str(file.parent))


@pytest.mark.parametrize(("damage", "complaint"), [("unlink", "sendump: No such file"), ("touch", "are damaged")])
def test_a_broken_installation_is_named(tmp_path, monkeypatch, damage, complaint):
    folder = shutil.copytree(stock.model_folder(WIDE), tmp_path / "model")
    (folder / "sendump").unlink()
    if damage == "touch":
        (folder / "sendump").touch()
    monkeypatch.setattr(stock, "model_folder", lambda band: folder)
    with pytest.raises(HubbubError, match=f"the wideband acoustic model cannot be read.*{complaint}"):
        stock.load_model(WIDE)
