"""A reply's sound is asked for just in time, and played as its parts come."""

import numpy as np
import pytest

from servers.acoustics import pcm
from servers.audio.live.prompt import QUICK_SECONDS_AHEAD, Arrival, Prompt

RATE, BLOCK = 8000, 160
TONE = (np.sin(np.arange(48000) * 0.3) / 2).astype(np.float32)


def prompt_of(count, **keys):
    asked = []
    phrases = [{"text": f"p{n}", "pause": 0.1, **keys} for n in range(count)]
    return Prompt(phrases, RATE, lambda index, _, part, within: asked.append((index, part, within))), asked


def play(prompt, seconds):
    return np.concatenate([prompt.read(BLOCK) for _ in range(round(seconds * 50))])


def test_a_draft_gets_its_first_part_and_the_rest_comes_just_before_it_is_due():
    prompt, asked = prompt_of(2, is_quick=True)
    prompt.add(0, Arrival(TONE[:4000], RATE, part=1, more=True))
    assert asked == [(0, 1, 0)]
    play(prompt, 0.02)
    prompt.add(0, Arrival(TONE[:16000], RATE, part=2))
    play(prompt, 1.5)
    assert asked[1:] == [(0, 2, 0.48)]
    play(prompt, 0.5)
    assert asked[2:] == [(1, 1, pytest.approx(QUICK_SECONDS_AHEAD, abs=0.03))]


def test_a_slow_voice_is_asked_well_ahead():
    prompt, asked = prompt_of(2)
    prompt.add(0, Arrival(TONE[:16000], RATE))
    assert asked == [(0, 1, 0), (1, 1, 2.1)]


def test_parts_join_without_a_click_and_one_that_comes_twice_is_played_once():
    prompt, _ = prompt_of(1, is_quick=True)
    for part in (1, 1, 2, 1, 3):
        prompt.add(0, Arrival(TONE[(part - 1) * 16000 : part * 16000], 16000, part=part, more=part < 3))
    assert play(prompt, 3) == pytest.approx(pcm.resample(TONE, 16000, RATE), abs=1e-3)
    assert prompt.finished


def test_a_late_part_is_waited_for():
    prompt, _ = prompt_of(1, is_quick=True)
    prompt.add(0, Arrival(TONE[:800], RATE, part=1, more=True))
    play(prompt, 0.2)
    assert prompt.starved_blocks == 5 and not prompt.finished
    prompt.add(0, Arrival(TONE[800:1600], RATE, part=2))
    assert np.array_equal(play(prompt, 0.1), TONE[800:1600]) and prompt.finished
