"""Learns which intent a sentence has, and how like the examples it is."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from servers.learning.encoder import Encoded, unit
from servers.learning.regression import Floats, fit

_HASHED = 512
_PENALTY = 0.5
_SENTENCE, _WORDS = 4.0, 2.0


class Intents(NamedTuple):
    """Each of the `labels` has a column of `weights`. `seen` has the examples' vectors, and `right` their columns."""

    labels: list[str]
    weights: Floats
    seen: Floats
    right: np.ndarray

    @classmethod
    def train(cls, inputs: Floats, answers: Sequence[str]) -> "Intents":
        labels = sorted(set(answers))
        right = np.array([labels.index(answer) for answer in answers], np.int64)
        # How many examples an author wrote of an intent says little of how often callers have it.
        shares = np.log(np.bincount(right)).astype(np.float32)
        return cls(labels, fit(inputs, right, shares, _PENALTY), inputs[:, :-_HASHED] / _SENTENCE, right)

    def scores(self, row: Floats) -> dict[str, float]:
        """Give each intent's log odds, up to a constant."""
        return dict(zip(self.labels, map(float, row @ self.weights), strict=True))

    def likeness(self, encoded: Encoded, label: str) -> float:
        """Give the cosine to the nearest example of an intent."""
        return float((self.seen @ encoded.sentence)[self.right == self.labels.index(label)].max())

    def bearing(self, words: Sequence[str], encoded: Encoded, label: str) -> list[float]:
        """Say how much each word speaks for an intent."""
        weights = self.weights[:, self.labels.index(label)]
        typical = self.seen[self.right == self.labels.index(label)].mean(axis=0)
        of_vectors = encoded.words @ (weights[:-_HASHED] + typical)
        return [float(of_vectors[at] + weights[-_HASHED:][_column(word)]) for at, word in enumerate(words)]


def describe(words: Sequence[str], encoded: Encoded) -> Floats:
    counts = np.zeros(_HASHED, np.float32)
    counts[[_column(word) for word in words]] = 1
    return np.concatenate([encoded.sentence * _SENTENCE, unit(counts) * _WORDS])


def _column(word: str) -> int:
    return zlib.crc32(word.encode()) % _HASHED
