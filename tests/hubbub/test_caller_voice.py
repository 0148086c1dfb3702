import shutil
from contextlib import closing

import numpy as np
import pytest
import soundfile
from conftest import require

from hub.errors import HubbubError
from hubbub.caller_voice import SYSTEM_VOICE, CallerVoices


def test_a_seed_gives_the_same_telephone_sound_and_another_seed_does_not(tmp_path):
    require(shutil.which("flite"), "flite")
    voices = CallerVoices({})
    files = [voices.record("Boise, please.", tmp_path / f"{n}.wav", "rms", seed) for n, seed in enumerate((1, 1, 2))]
    assert files[0].read_bytes() == files[1].read_bytes() != files[2].read_bytes()
    samples, rate = soundfile.read(files[0])
    power, hertz = np.abs(np.fft.rfft(samples)) ** 2, np.fft.rfftfreq(len(samples), 1 / rate)
    assert rate == 8000 and power[(hertz < 150) | (hertz > 3850)].sum() < power.sum() / 1000


def test_flite_is_told_the_tasks_pronunciations(tmp_path):
    require(shutil.which("flite"), "flite")
    spelled = {"lax": [tuple("EH2 L EY2 EH1 K S".split())]}
    seconds = [
        soundfile.info(CallerVoices(told).record("lax", tmp_path / "said.wav", "kal16")).duration
        for told in ({}, spelled)
    ]
    assert seconds[1] > seconds[0] + 0.1


def test_without_flite_the_caller_has_the_systems_voice(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with closing(CallerVoices({})) as voices:
        assert voices.names == [SYSTEM_VOICE]
    with pytest.raises(HubbubError, match="needs the program flite"):
        CallerVoices({}, ["slt"])
    with pytest.raises(HubbubError, match="nobody is not a Piper file"):
        CallerVoices({}, ["nobody"])
