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

History = tuple[int, ...]
Doubles = NDArray[np.float64]


class StoryTrigrams:
    """A history is up to two word numbers, of which the first may be the `MARK` between sentences.

    With `run_on` the text is counted a second time without marks, for readers who do not pause at a full stop.
    A window is a number, or None for the story as a whole.
    """

    def __init__(self, text: Text, run_on: bool) -> None:
        self._size = len(text.vocabulary)
        found: defaultdict[History, list[tuple[int, int]]] = defaultdict(list)
        runs = [(start, [MARK, *text.spoken[start:end], MARK]) for start, end in pairwise(text.sentence_starts)]
        for start, run in runs + [(0, [MARK, *text.spoken, MARK])] * run_on:
            for at in range(1, len(run)):
                for first in range(max(at - 2, 0), at + 1):
                    found[tuple(run[first:at])].append((start + at - 1, run[at]))
        self._found = dict(found)
        self._arrays: dict[History, NDArray[np.intp]] = {}
        self._starts = np.arange(0, max(len(text.spoken), 1), WINDOW_STEP) - (WINDOW_WORDS - WINDOW_STEP) // 2

    def next_words(self, history: History, window: int | None) -> Doubles:
        """Each word's probability. What is missing from one is that of the sentence ending."""
        chances = np.full(self._size + 1, 1 / (self._size + 1))
        for places, words in self._followers(history):
            weights = np.ones(len(places))
            if window is not None:
                weights[slice(*places.searchsorted(self._starts[window] + np.array([0, WINDOW_WORDS])))] = WINDOW_WEIGHT
            counts = np.bincount(words % len(chances), weights, len(chances))
            chances = BACKOFF * chances + (1 - BACKOFF) * counts / counts.sum()
        return chances[:-1]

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
