"""A story's trigrams, counted on demand from an index of the text, so that a window's model is never built."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from servers.reading.tracking.text import Text

MARK = -1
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
    """A history is up to two word numbers, of which the first may be the `MARK` between sentences.

    With `run_on` the text is counted a second time without marks, for readers who do not pause at a full stop.
    A window is a number, or None for the story as a whole.
    """

    def __init__(self, text: Text, run_on: bool) -> None:
        self._size, self._spoken = len(text.vocabulary), np.array(text.spoken, np.intp)
        self._is_start = np.isin(np.arange(len(text.spoken)), text.sentence_starts)
        found: defaultdict[History, list[tuple[int, int]]] = defaultdict(list)
        runs = [(start, [MARK, *text.spoken[start:end], MARK]) for start, end in pairwise(text.sentence_starts)]
        for start, run in runs + [(0, [MARK, *text.spoken, MARK])] * run_on:
            for at in range(1, len(run)):
                for first in range(max(at - 2, 0), at + 1):
                    found[tuple(run[first:at])].append((start + at - 1, run[at]))
        self._found = dict(found)
        self._arrays: dict[History, NDArray[np.intp]] = {}
        self._starts = np.arange(0, max(len(text.spoken), 1), WINDOW_STEP) - (WINDOW_WORDS - WINDOW_STEP) // 2

    def next_words(self, history: History, window: int | None, nearby: Doubles | None = None) -> Doubles:
        """Each word's probability, less the sentence's end. `nearby` is from `around`."""
        chances = np.full(self._size + 1, 1 / (self._size + 1))
        for places, words in self._followers(history):
            weights = np.ones(len(places))
            if window is not None:
                weights[slice(*places.searchsorted(self._starts[window] + np.array([0, WINDOW_WORDS])))] = WINDOW_WEIGHT
            counts = np.bincount(words % len(chances), weights, len(chances))
            chances = BACKOFF * chances + (1 - BACKOFF) * counts / counts.sum()
        if nearby is None:
            return chances[:-1]
        agreed = chances[:-1] * nearby
        local = AGREED_SHARE * agreed / (agreed.sum() + LEAST_AGREEMENT) + (1 - AGREED_SHARE) * nearby
        return np.asarray((1 - NEARBY_SHARE) * chances[:-1] + NEARBY_SHARE * local)

    def around(self, place: int) -> Doubles:
        """Each word's probability for a reader who repeats or skips a little at `place`."""
        places = np.arange(max(place - NEARBY_WORDS, 0), min(place + NEARBY_WORDS, len(self._spoken)))
        distances = np.abs(places - place)
        weights = np.exp(-distances / WORD_REACH) + self._is_start[places] * np.exp(-distances / SENTENCE_REACH)
        return np.bincount(self._spoken[places], weights / weights.sum(), self._size).astype(float)

    def likeliest_window(self, recent: Sequence[int], place: int) -> int:
        """For the words heard last. Of windows that do about as well, it is the one around `place`."""
        scores = -np.abs(np.arange(len(self._starts)) - place // WINDOW_STEP).clip(max=2).astype(float)
        for at, word in enumerate(recent):
            chances = np.full(len(scores), 1 / (self._size + 1))
            for places, words in self._followers(tuple(recent[max(at - 2, 0) : at])):
                chances = BACKOFF * chances + (1 - BACKOFF) * self._counts(places[words == word]) / self._counts(places)
            scores += np.log(chances)
        return int(scores.argmax())

    def _counts(self, places: NDArray[np.intp]) -> NDArray[np.intp]:
        """By window."""
        inside = places.searchsorted(self._starts + WINDOW_WORDS) - places.searchsorted(self._starts)
        return np.asarray(len(places) + (WINDOW_WEIGHT - 1) * inside)

    def _followers(self, history: History) -> list[NDArray[np.intp]]:
        """For each ending of `history` that the text has, shortest first: the places and the words that follow it."""
        endings = [history[first:] for first in range(len(history), -1, -1) if history[first:] in self._found]
        for ending in endings:
            if ending not in self._arrays:
                self._arrays[ending] = np.array(sorted(self._found[ending])).T.copy()
        return [self._arrays[ending] for ending in endings]
