"""The echo canceller and barge-in detector, on simulated lines and on recorded echo."""

from typing import NamedTuple

import numpy as np
import pytest
import soundfile
from support import run

from servers.acoustics import pcm
from servers.audio.chain import FrontEndChain
from servers.audio.files import read_audio
from servers.audio.g711 import MU_LAW
from servers.audio.speech_detector import SpeechDetector

RATE = 8000


class Result(NamedTuple):
    cleaned: np.ndarray
    speech: np.ndarray
    barge_ins: list[float]


def listen(far, mic, rate=RATE):
    """The cleaned sound lined up with `mic`, and the times at which blocks of speech and barge-ins ended."""
    chain, detector, block = FrontEndChain(rate), SpeechDetector(rate), rate // 50
    far, mic = (part[: len(mic) // block * block].astype(np.float32).reshape(-1, block) for part in (far, mic))
    steps = [(cleaned, *detector.process(cleaned, chain.canceller)) for cleaned in map(chain.process, mic, far)]
    samples, speech, barge_in = zip(*steps, strict=True)
    times = np.arange(1, len(mic) + 1) / 50
    return Result(np.concatenate(samples[1:]), times[list(speech)], times[list(barge_in)].tolist())


def read(path, rate=RATE):
    return pcm.resample(*read_audio(path), rate)


def trimmed(samples, level):
    levels = pcm.block_levels(samples, 80)
    loud = np.flatnonzero(levels > levels.max() / 18)
    samples = samples[loud[0] * 80 : (loud[-1] + 1) * 80]
    return samples * level / samples.std()


def placed(samples, seconds, length, rate=RATE):
    return np.pad(samples, (round(seconds * rate), length))[:length]


def hiss(length, level=2e-4):
    return np.random.default_rng(0).normal(0, level, length)


def line(far, delay=0.08):
    return placed(far, delay, len(far)) / 4 + hiss(len(far))


def room(far, delay, seed, rate=RATE):
    """A direct sound, and half its amplitude again in reverberation that takes 0.3 s to fade by 60 dB."""
    times = np.arange(int(0.3 * rate)) / rate
    response = np.random.default_rng(seed).normal(size=len(times)) * 10 ** (-3 * times / 0.3)
    response *= 0.5 / np.linalg.norm(response)
    response[0] = 1
    size = 1 << (len(far) + len(times)).bit_length()
    echo = np.fft.irfft(np.fft.rfft(far, size) * np.fft.rfft(response, size))
    return placed(echo, delay, len(far), rate) / 2 + hiss(len(far))


def decibels(louder, softer):
    return 10 * np.log10(np.mean(louder**2) / np.mean(softer**2))


@pytest.fixture(scope="module")
def prompt(caller):
    """Starts at once, lasts four seconds, and is cut off in the middle of a word."""
    text = "Welcome to the coffee shop, where we roast all our own beans every morning. What would you like today?"
    return np.pad(trimmed(read(caller(text, "rms")), 0.1)[: 4 * RATE], (0, RATE))


@pytest.fixture(scope="module")
def order(caller):
    return trimmed(read(caller("Make me a large mocha")), 0.08)


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize("delay", [0, 0.083, 0.3])
def test_the_delay_is_found_to_the_sample(prompt, rate, delay):
    far = pcm.resample(prompt[:RATE], RATE, rate)
    mic, chain = room(far, delay, 1, rate).astype(np.float32), FrontEndChain(rate)
    for blocks in zip(mic.reshape(50, -1), far.reshape(50, -1), strict=True):
        chain.process(*blocks)
    assert chain.canceller.delay == round(delay * rate)


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize("delay", [0.01, 0.3])
def test_a_rooms_echo_is_removed_and_is_never_speech(prompt, rate, delay):
    far = pcm.resample(prompt, RATE, rate)
    mic = room(far, delay, 2, rate)
    cleaned, speech, barge_ins = listen(far, mic, rate)
    assert decibels(mic, cleaned) > 25
    assert (len(speech), barge_ins) == (0, [])


def test_echo_through_a_distorting_loudspeaker_and_g711(prompt):
    mic = MU_LAW.decode(MU_LAW.encode(room(np.tanh(4 * prompt) / 4, 0.1, 3)))
    cleaned, speech, _ = listen(prompt, mic)
    assert decibels(mic, cleaned) > 25
    assert len(speech) == 0


@pytest.mark.parametrize("jump", [-0.04, 0.06, 0.12])
def test_a_jitter_buffer_may_move_the_echo(prompt, order, jump):
    mic, at = line(prompt), round(1.2 * RATE)
    mic[at:] = line(prompt, 0.08 + jump)[at:]
    mic[at : at + round(jump * RATE)] = 0
    _, speech, barge_ins = listen(prompt, mic + placed(order, 2, len(mic)))
    assert speech[0] > 2
    assert barge_ins == [pytest.approx(2.15, abs=0.07)]


def test_a_new_path_is_learnt(prompt):
    mic = np.append(room(prompt, 0.05, 4)[: 2 * RATE], room(prompt, 0.2, 5)[2 * RATE :])
    cleaned, _, barge_ins = listen(prompt, mic)
    assert decibels(mic[3 * RATE :], cleaned[3 * RATE :]) > 25
    assert barge_ins == []


def test_lost_packets_are_not_speech(prompt):
    mic = line(prompt)
    mic.reshape(-1, 160)[np.random.default_rng(1).random(250) < 0.05] = 0
    assert len(listen(prompt, mic).speech) == 0


@pytest.mark.parametrize("echo", [line, lambda far: hiss(len(far)), np.zeros_like], ids=["echo", "headset", "gated"])
def test_a_caller_stops_the_first_prompt_with_the_first_word_whole(prompt, order, echo):
    spoken = placed(order, 0.8, len(prompt))
    cleaned, _, barge_ins = listen(prompt, echo(prompt) + spoken)
    assert barge_ins == [pytest.approx(0.95, abs=0.07)]
    word = slice(round(0.8 * RATE), round(1.1 * RATE))
    assert decibels(spoken[word], cleaned[word] - spoken[word]) > 12


def test_double_talk_leaves_the_filter_on_its_path(prompt, order):
    echo = room(prompt, 0.1, 6)
    cleaned, speech, _ = listen(prompt, echo + placed(order, 1.5, len(prompt)))
    ended = 1.5 + len(order) / RATE
    after = slice(round((ended + 0.25) * RATE), 4 * RATE)
    assert decibels(echo[after], cleaned[after]) > 25
    assert speech[-1] == pytest.approx(ended, abs=0.12)


def test_a_faint_voice_stops_no_prompt_but_may_answer_one(prompt, order):
    for start, count in (1.5, 0), (4.2, 1):
        _, speech, barge_ins = listen(prompt, line(prompt) + placed(order[:3200] / 12, start, len(prompt)))
        assert len(barge_ins) == count
        assert (speech > start).all()


def test_with_nothing_played_the_microphone_is_only_delayed(prompt):
    mic = line(prompt).astype(np.float32)
    cleaned, quiet = listen(prompt, mic).cleaned, round(4.7 * RATE)
    assert np.array_equal(cleaned[quiet:], mic[quiet : len(cleaned)])


@pytest.mark.parametrize("gain", [1, 0.05])
def test_speech_follows_the_words_and_each_stretch_is_one_barge_in(order, gain):
    length, seconds = 6 * RATE, len(order) / RATE
    mic = gain * (placed(order, 0.5, length) + placed(order, 3.5, length)) + hiss(length, 1e-4)
    _, speech, barge_ins = listen(np.zeros(length), mic)
    assert barge_ins == pytest.approx([0.65, 3.65], abs=0.07)
    first = speech[speech < 3]
    assert first[-1] == pytest.approx(0.5 + seconds + 0.05, abs=0.06)
    assert np.diff(first).max() < 0.07


def test_clicks_and_bursts_of_noise_are_no_barge_in():
    mic = hiss(3 * RATE) + placed(hiss(2400, 0.2) * np.exp(-np.arange(2400) / 600), 1.5, 3 * RATE)
    mic[RATE // 2] = 0.9
    assert listen(np.zeros(len(mic)), mic).barge_ins == []


def test_the_shared_voice_model_keeps_nothing_of_the_last_call(prompt, order):
    mic = line(prompt) + placed(order, 1, len(prompt))
    new = listen(prompt, mic)
    listen(prompt, (room(prompt, 0.2, 7) + placed(order, 1, len(prompt)))[: 2 * RATE])
    assert all(map(np.array_equal, new, listen(prompt, mic)))


def test_short_digits_are_heard(corpora):
    paths = sorted((corpora / "digits").glob("[268]_*_0.wav"))
    mics = [placed(read(path), 0.2, 2 * RATE) + hiss(2 * RATE) for path in paths]
    assert [len(listen(np.zeros(len(mic)), mic).barge_ins) for mic in mics] == [1] * 18


@pytest.mark.parametrize("name", ["clipping", "delay-change"])
def test_recorded_echo(corpora, name):
    far, mic = (read(corpora / "echo" / f"{name}.{side}.flac", 16000)[:170_000] for side in ("far", "mic"))
    cleaned, _, barge_ins = listen(far, mic, 16000)
    assert decibels(mic[32000:], cleaned[32000:]) > 25
    assert barge_ins == []


def test_the_command_takes_files_of_different_rates_and_lengths(prompt, order, tmp_path):
    far, mic, out = (tmp_path / name for name in ("far.flac", "mic.wav", "out.wav"))
    length = 7 * RATE + 33
    spoken = placed(order, 1, length) + placed(order, 5.5, length)
    soundfile.write(far, pcm.resample(prompt, RATE, 44100), 44100)
    soundfile.write(mic, placed(line(prompt), 0, length) + spoken, RATE)
    status, (result,), _ = run("echo", far, mic, "--out", out)
    # The second order comes after the prompt, so it stops nothing.
    assert (status, result["barge_in"]) == (0, [pytest.approx(1.15, abs=0.07)])
    cleaned, rate = soundfile.read(out)
    assert (len(cleaned), rate) == (length, RATE)
    assert decibels(spoken, cleaned - spoken) > 15


def test_the_command_will_not_overwrite_an_input(tmp_path):
    sound, link = tmp_path / "sound.wav", tmp_path / "link.wav"
    soundfile.write(sound, hiss(800), RATE)
    link.symlink_to(sound)
    before = sound.read_bytes()
    status, _, errors = run("echo", sound, sound, "--out", link)
    assert (status, sound.read_bytes()) == (2, before)
    assert "would overwrite an input" in errors
