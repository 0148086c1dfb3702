import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from servers.acoustics import pcm
from servers.audio.g711 import A_LAW, MU_LAW
from servers.audio.tones import ToneDetector

HERTZ = {
    key: (row, column)
    for keys, row in [("123", 697), ("456", 770), ("789", 852), ("*0#", 941)]
    for key, column in zip(keys, (1209, 1336, 1477), strict=True)
}


def chord(hertz, seconds, rate=8000, levels=(0.1, 0.1)):
    time = np.arange(round(seconds * rate)) / rate
    return sum(level * np.sin(2 * np.pi * pitch * time) for pitch, level in zip(hertz, levels, strict=True))


def listen(*pieces, rate=8000):
    sound = np.concatenate([*pieces, pcm.silence(0.1, rate)]).astype(np.float32)
    detector, size = ToneDetector(rate), rate // 50
    return [detector.feed(block) for block in sound[: len(sound) // size * size].reshape(-1, size)]


def keys_in(*pieces, rate=8000):
    return "".join(tone.key or "" for tone in listen(*pieces, rate=rate))


@given(
    keys=st.text("0123456789*#", min_size=1, max_size=6),
    rate=st.sampled_from([8000, 16000]),
    seconds=st.sampled_from([0.04, 0.045, 0.05, 0.3]),
    offset=st.integers(0, 319),
    twist_db=st.floats(-8, 4),
    detunings=st.tuples(*[st.sampled_from([0.985, 1, 1.015])] * 2),
    level=st.sampled_from([0.02, 0.1, 0.3]),
    law=st.sampled_from([MU_LAW, A_LAW]),
)
def test_keys_are_read_through_a_poor_line(keys, rate, seconds, offset, twist_db, detunings, level, law):
    pieces = [np.zeros(offset)]
    for key in keys + keys[-1]:
        levels = (level, level * 10 ** (twist_db / 20))
        pieces += [chord(np.multiply(HERTZ[key], detunings), seconds, rate, levels), pcm.silence(0.04, rate)]
    sound = np.concatenate(pieces)
    sound += np.random.default_rng(offset).normal(0, level / 10, len(sound))
    assert keys_in(law.decode(law.encode(sound)), rate=rate) == keys + keys[-1]


@pytest.mark.parametrize("offset", range(0, 160, 20))
def test_a_lost_packet_does_not_double_a_key(offset):
    sound = chord(HERTZ["5"], 0.3)
    sound[800 + offset : 960 + offset] = 0
    assert keys_in(sound) == "5"


@pytest.mark.parametrize(
    "sound",
    [
        chord(HERTZ["5"], 0.02),
        chord(HERTZ["5"], 0.2, levels=(0.1, 0)),
        chord(HERTZ["5"], 0.2, levels=(0.001, 0.001)),
        chord((770 * 1.04, 1336), 0.2),
        chord((770, 1336 * 0.96), 0.2),
        chord((350, 440), 0.2),
        chord((697, 1633), 0.2),
        np.random.default_rng(0).normal(0, 0.2, 80000),
    ],
    ids=["click", "one tone", "faint", "sharp row", "flat column", "dial tone", "key A", "noise"],
)
def test_other_sounds_are_not_keys(sound):
    assert keys_in(np.zeros(90), sound) == ""


def test_present_marks_the_blocks_to_mute():
    tones = listen(np.zeros(320), chord(HERTZ["#"], 0.11))
    assert [index for index, tone in enumerate(tones) if tone.present] == [2, 3, 4, 5, 6, 7]
    assert [(index, tone.key) for index, tone in enumerate(tones) if tone.key] == [(3, "#")]


@pytest.mark.parametrize("rate", [8000, 16000])
def test_speech_presses_nothing(corpora, rate):
    paths = sorted(corpora.glob("phone-call/*.wav"))
    paths += sorted(corpora.glob("voice/*.flac"))[::20] + sorted(corpora.glob("an4/*.flac"))[::15]
    tones = []
    for path in paths:
        speech, own_rate = soundfile.read(path, dtype="float32")
        tones += listen(pcm.resample(speech, own_rate, rate), rate=rate)
    assert len(tones) > 5000
    assert [tone.key for tone in tones if tone.key] == []
    assert sum(tone.present for tone in tones) < len(tones) / 2000
