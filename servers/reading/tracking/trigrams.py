"""Predicts a reader's next word from a story's trigrams, in which the part being read counts most."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from servers.language_model.smoothing import jelinek_mercer
from servers.language_model.trigram import BASE, START_NUMBER, Trigram, grams_of
from servers.reading.tracking.text import Text

MARK = -1
# A word's number in the text plus this is its number in the trigram.
_OFFSET = START_NUMBER - MARK
WINDOW_WORDS, WINDOW_STEP, WINDOW_WEIGHT = 150, 50, 10
RECENT_WORDS = 15
# What a history that the text has leaves to the shorter one.
BACKOFF = 0.15
# The share of the words around the cursor, and the part of that in which the trigram has a say.
NEARBY_SHARE, AGREED_SHARE = 0.8, 0.8
# In words, how fast that share falls off. A reader goes further to reach the start of a sentence.
WORD_REACH, SENTENCE_REACH, NEARBY_WORDS = 3.0, 6.0, 20
# Where the trigram gives the nearby words less than this, its preference among them is not trusted.
LEAST_AGREEMENT = 0.003

History = tuple[int, ...]
Doubles = NDArray[np.float64]


class StoryTrigrams:
    """Predicts a word from a history of up to two word numbers, of which the first may be a sentence's `MARK`.

    With `run_on` the text is counted a second time without marks, for readers who do not pause at a full stop.
    A window is a number, or None for the story as a whole.
    """

    def __init__(self, text: Text, run_on: bool) -> None:
        self._size = len(text.vocabulary)
        self._spoken = np.array(text.spoken, np.intp)
        self._is_start = np.isin(np.arange(len(text.spoken)), text.sentence_starts)
        self._starts = np.arange(0, max(len(text.spoken), 1), WINDOW_STEP) - (WINDOW_WORDS - WINDOW_STEP) // 2
        spans = [*pairwise(text.sentence_starts)] + [(0, len(text.spoken))] * run_on
        self._end = self._size + _OFFSET
        seen = grams_of([*(word + _OFFSET for word in text.spoken[start:end]), self._end] for start, end in spans)
        places = np.array([place for start, end in spans for place in range(start, end + 1)], np.intp)
        self._seen = seen[places.argsort()]
        self._places = np.sort(places)
        self._trigram = lru_cache(4)(self._estimate)

    def next_words(self, history: History, window: int | None, nearby: Doubles | None = None) -> Doubles:
        """Give each word's probability of coming next. `nearby` is from `around`."""
        chances = self._trigram(window).following([word + _OFFSET for word in history])[1:-1]
        if nearby is None:
            return chances
        agreed = chances * nearby
        local = AGREED_SHARE * agreed / (agreed.sum() + LEAST_AGREEMENT) + (1 - AGREED_SHARE) * nearby
        return np.asarray((1 - NEARBY_SHARE) * chances + NEARBY_SHARE * local)

    def around(self, place: int) -> Doubles:
        """Each word's probability for a reader who repeats or skips a little at `place`."""
        places = np.arange(max(place - NEARBY_WORDS, 0), min(place + NEARBY_WORDS, len(self._spoken)))
        distances = np.abs(places - place)
        weights = np.exp(-distances / WORD_REACH) + self._is_start[places] * np.exp(-distances / SENTENCE_REACH)
        return np.bincount(self._spoken[places], weights / weights.sum(), self._size).astype(float)

    def likeliest_window(self, recent: Sequence[int], place: int) -> int:
        """Choose the window for the words heard last. Of those that do about as well, it is the one around `place`."""
        scores = -np.abs(np.arange(len(self._starts)) - place // WINDOW_STEP).clip(max=2).astype(float)
        for at, word in enumerate(recent):
            # As `_estimate` would give it, for all windows at once.
            chances = np.full(len(scores), 1 / (self._size + 1))
            follows = np.ones(len(self._seen), bool)
            is_the_word = self._seen % BASE == word + _OFFSET
            for age in range(min(at, 2) + 1):
                if age:
                    follows &= self._seen // BASE**age % BASE == recent[at - age] + _OFFSET
                if follows.any():
                    shares = self._counts(follows & is_the_word) / self._counts(follows)
                    chances = BACKOFF * chances + (1 - BACKOFF) * shares
            scores += np.log(chances)
        return int(scores.argmax())

    def _counts(self, chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
        """Count the chosen n-grams as each window weighs them."""
        places = self._places[chosen]
        inside = places.searchsorted(self._starts + WINDOW_WORDS) - places.searchsorted(self._starts)
        return np.asarray(len(places) + (WINDOW_WEIGHT - 1) * inside)

    def _estimate(self, window: int | None) -> Trigram:
        weights = np.ones(len(self._seen))
        if window is not None:
            start = self._starts[window]
            weights[(start <= self._places) & (self._places < start + WINDOW_WORDS)] = WINDOW_WEIGHT
        return jelinek_mercer(self._seen, weights, np.arange(1, self._end + 1), BACKOFF)
