"""A back-off trigram in sorted arrays. An n-gram is one integer: its words' numbers, as the digits of `BASE`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from servers.language_model.rules import END, START

BASE = 1 << 20
START_NUMBER, UNKNOWN = 1, BASE - 1
Grams = NDArray[np.int64]
Floats = NDArray[np.float64]


class Vocabulary:
    """Numbers words from one, so that a shorter n-gram is a smaller integer."""

    def __init__(self, words: Iterable[str]) -> None:
        self.words = [START, *sorted({*words, END} - {START})]
        self.numbers = {word: number for number, word in enumerate(self.words, 1)}

    def unigrams(self) -> Grams:
        return np.arange(1, len(self.words) + 1, dtype=np.int64)

    def grams(self, sentences: Iterable[Sequence[str]]) -> Grams:
        """Encode each word and each sentence's end, with up to two words before it."""
        return grams_of([self.numbers.get(word, UNKNOWN) for word in (*sentence, END)] for sentence in sentences)

    def labels(self, grams: Grams) -> list[str]:
        """Spell out each n-gram's words."""
        names = ["", *self.words]
        return [f"{names[g // BASE**2]} {names[g // BASE % BASE]} {names[g % BASE]}".lstrip() for g in grams.tolist()]


def grams_of(sentences: Iterable[Iterable[int]]) -> Grams:
    """Encode each word of sentences that are already numbered, with up to two words before it."""
    found = []
    for sentence in sentences:
        gram = START_NUMBER
        for number in sentence:
            gram = gram % BASE**2 * BASE + number
            found.append(gram)
    return np.array(found, np.int64)


def is_opening(grams: Grams) -> NDArray[np.bool_]:
    """Tell whether each n-gram predicts a sentence's first or second word."""
    return np.asarray((grams // BASE == START_NUMBER) | (grams // BASE**2 == START_NUMBER))


def order_of(grams: Grams) -> Grams:
    return 1 + (grams >= BASE).astype(np.int64) + (grams >= BASE**2)


def shortened(grams: Grams) -> Grams:
    """Drop each n-gram's oldest word."""
    return np.where(grams >= BASE**2, grams % BASE**2, grams % BASE)


def history_sums(grams: Grams, values: Floats) -> Floats:
    """For each of the sorted `grams`, the sum of `values` over those with its history."""
    groups = np.cumsum(np.diff(grams // BASE, prepend=-1) != 0) - 1
    return np.asarray(np.bincount(groups, values)[groups], np.float64)


@dataclass
class Trigram:
    """A back-off model. `grams` is sorted, and holds the history and the shortened form of each of its n-grams."""

    grams: Grams
    probabilities: Floats
    backoffs: Floats

    @classmethod
    def normalised(cls, grams: Grams, probabilities: Floats) -> "Trigram":
        """Make a model with the back-off weights that let each history's probabilities sum to one."""
        longer = grams >= BASE
        lower = probabilities[np.searchsorted(grams, shortened(grams))]
        left, left_below = (np.maximum(1 - history_sums(grams, p), 1e-12) for p in (probabilities, lower))
        backoffs = np.ones(len(grams))
        backoffs[np.searchsorted(grams, grams[longer] // BASE)] = (left / left_below)[longer]
        return cls(grams, probabilities, backoffs)

    def look_up(self, grams: Grams) -> tuple[Floats, Grams]:
        """Give each n-gram's probability, and the order that gave it. Both are zero for an unknown word."""
        probabilities, orders = np.ones(len(grams)), np.zeros(len(grams), np.int64)
        for _ in range(3):
            at, found = self._find(grams)
            history_at, has_history = self._find(grams // BASE)
            factors = np.where(found, self.probabilities[at], np.where(has_history, self.backoffs[history_at], 1))
            probabilities *= np.where(orders, 1, factors)
            orders = np.where(orders, orders, found * order_of(grams))
            if orders.all():
                break
            grams = shortened(grams)
        return probabilities * (orders > 0), orders

    def following(self, history: Sequence[int]) -> Floats:
        """Give every word's probability after a history of up to two word numbers. Word one is first."""
        probabilities = self.probabilities[: self.grams.searchsorted(BASE)].copy()
        ending = 0
        for age, number in enumerate(reversed(history)):
            ending += number * BASE**age
            at, first, last = self.grams.searchsorted([ending, ending * BASE, (ending + 1) * BASE])
            if first < last:
                probabilities *= self.backoffs[at]
                probabilities[self.grams[first:last] % BASE - 1] = self.probabilities[first:last]
        return probabilities

    def _find(self, grams: Grams) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        at = np.minimum(self.grams.searchsorted(grams), len(self.grams) - 1)
        return at, self.grams[at] == grams


def perplexity(probabilities: Floats) -> float:
    return float(np.exp(-np.log(probabilities).mean()))
