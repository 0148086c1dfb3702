"""How long a pause ends a turn, by the words and by the voice. The voice here is a buzz."""

import numpy as np
import pytest

from servers.audio.live.attempts import SpokenAttempt
from servers.audio.live.timing import Timing
from servers.audio.live.utterance import Utterance
from servers.parser.server import Parser

FALLING, LEVEL, RISING, STRESSED = (0.8, 0.4), (1, 1), (1.3, 0.4), (0.8, 1.5)


def pause_that_ends(ending, rate=8000, **words):
    """`ending` scales the pitch and the level of the last 0.3 s."""
    pitch, level = (np.where(np.arange(2 * rate) < 1.7 * rate, 1, scale) for scale in ending)
    voice = 0.2 * level * (np.cumsum(130 * pitch / rate) % 1 - 0.5)
    utterance = Utterance([], rate, Timing(), lambda *_, **__: None)
    for block in voice.astype(np.float32).reshape(100, -1):
        utterance.add(block, True)
    attempt = SpokenAttempt(number=1, began=0, utterance=utterance, timing=Timing(), **words)
    while not attempt.is_over(0):
        utterance.add(np.zeros(rate // 50, np.float32), False)
    return utterance.pause


@pytest.mark.parametrize("rate", [8000, 16000])
def test_only_a_fall_in_both_pitch_and_level_ends_a_turn_sooner(rate):
    pauses = [pause_that_ends(ending, rate, is_complete=True) for ending in (FALLING, LEVEL, RISING, STRESSED)]
    assert pauses == [0.22, 0.3, 0.3, 0.3]


def test_words_that_break_off_are_waited_for_whatever_the_voice_does():
    assert pause_that_ends(FALLING) == pause_that_ends(LEVEL) == Timing().incomplete_pause
    assert (pause_that_ends(FALLING, may_be_complete=True), pause_that_ends(LEVEL, may_be_complete=True)) == (0.44, 0.6)


def test_the_parser_tells_how_the_words_end():
    parser = Parser("travel")

    def ending(text):
        words = [{"word": word, "start": at, "end": at + 1, "posterior": 1} for at, word in enumerate(text.split())]
        meaning = parser.parse(text, words)
        return "complete" if meaning.complete else "unsure" if meaning.may_be_complete else "broken off"

    assert ending("to denver on march twenty third") == "complete"
    assert ending("to denver at seven twenty") == ending("to denver serving kedgeree") == "unsure"
    assert ending("to denver and") == ending("from boston to") == ending("to denver um") == "broken off"
