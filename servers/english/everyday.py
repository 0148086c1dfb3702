"""What the recognizer's model of everyday English knows: which words exist, and sentences from heaps of words."""

import math
from functools import cache
from itertools import pairwise

import pocketsphinx

from servers.english.lexicon.dictionary import package_file
from servers.english.words import FUNCTION_WORDS

_UNKNOWN = -100_000_000
_NATS = math.log(1.0001)
# One set phrase must not make up for the rest.
_MOST_NATS = 3


@cache
def _model() -> pocketsphinx.NGramModel:
    pocketsphinx.set_loglevel("ERROR")
    return pocketsphinx.NGramModel.readfile(str(package_file("pocketsphinx", "model", "en-us", "en-us.lm.bin")))


def is_english(word: str) -> bool:
    return bool(_model().prob([word]) > _UNKNOWN)


def fluency(words: list[str]) -> float:
    """Rate from 0 to 1 how well words run as sentences, where each is likelier after the last and many are small."""
    gains = [
        min(_MOST_NATS, (_model().prob([word, before]) - _model().prob([word])) * _NATS)
        for before, word in pairwise(words)
        if is_english(before) and is_english(word)
    ]
    if not gains:
        return 0
    small = sum(word in FUNCTION_WORDS for word in words) / len(words)
    return _ramp(sum(gains) / len(gains), -0.2, 0.3) * _ramp(small, 0.1, 0.3)


def _ramp(value: float, low: float, high: float) -> float:
    return min(1, max(0, (value - low) / (high - low)))
