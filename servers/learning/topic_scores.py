"""Scores a sentence against topics that each have a few wordings. Nothing here is iterative, so fitting is quick."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from servers.english.senses import stem
from servers.learning.encoder import unit
from servers.learning.regression import Floats

Whole = NDArray[np.int64]

# A score is made of the likeness to the topic's mean, to its nearest wording, and to its rare words.
OF_MEAN, OF_NEAREST, OF_WORDS = 0.45, 0.38, 0.17
# The best few topics are then told apart by a ridge regression on their nearest wordings alone.
FINALISTS, WORDINGS_OF_A_FINALIST = 3, 20
OF_RUN_OFF, RUN_OFF_WORDS, RUN_OFF_PENALTY = 0.3, 0.5, 0.3

_CODES = 4096
_MOST_CODES = 32


class Sentences(NamedTuple):
    """The `vectors` of some sentences, and a row of `codes` for the words of each. A row is filled up with zeros."""

    vectors: Floats
    codes: Whole

    def some(self, rows: Whole) -> "Sentences":
        return Sentences(self.vectors[rows], self.codes[rows])


def codes_of(sentences: Sequence[Sequence[str]]) -> Whole:
    codes = np.zeros((len(sentences), _MOST_CODES), np.int64)
    for row, words in zip(codes, sentences, strict=True):
        own = list(dict.fromkeys(1 + zlib.crc32(stem(word).encode()) % (_CODES - 1) for word in words))[:_MOST_CODES]
        row[: len(own)] = own
    return codes


class Scorer(NamedTuple):
    """Compares sentences along `axes` that shrink the directions in which the wordings of one topic differ.

    Those directions are how people ask, and the others are what they ask about. The wordings have `vectors` and
    `codes`, are `placed` on the axes, and are in the order of their topics, which begin at the `bounds`.
    """

    vectors: Floats
    codes: Whole
    bounds: Whole
    origin: Floats
    axes: Floats
    placed: Floats
    means: Floats
    rarities: Floats
    word_means: Floats

    def scores(self, sentences: Sentences) -> Floats:
        """Give a row for each sentence, with a column for each topic."""
        placed = unit((sentences.vectors - self.origin) @ self.axes)
        nearest = np.maximum.reduceat(placed @ self.placed.T, self.bounds[:-1], axis=1)
        by_words = np.array([unit(self.rarities[codes]) @ self.word_means[codes] for codes in sentences.codes])
        return np.asarray(OF_MEAN * placed @ self.means.T + OF_NEAREST * nearest + OF_WORDS * by_words, np.float32)

    def after_run_off(self, scores: Floats, vector: Floats, codes: Whole) -> Floats:
        """Put the best few of one sentence's scores in a better order. The highest score stays what it was."""
        finalists = np.argsort(-scores)[:FINALISTS]
        groups = [np.arange(self.bounds[topic], self.bounds[topic + 1]) for topic in finalists]
        groups = [rows[np.argsort(-(self.vectors[rows] @ vector))[:WORDINGS_OF_A_FINALIST]] for rows in groups]
        rows = np.concatenate(groups)
        # The sentence itself is the last row.
        _, own_codes = np.unique([*self.codes[rows], codes], return_inverse=True)
        bags = np.zeros((len(rows) + 1, own_codes.max() + 1), np.float32)
        np.put_along_axis(bags, own_codes.reshape(len(bags), -1), 1, axis=1)
        features = np.hstack([[*self.vectors[rows], vector], RUN_OFF_WORDS * unit(bags[:, 1:])])
        kernel = features @ features.T + 1
        targets = np.repeat(np.eye(len(groups)), list(map(len, groups)), axis=0)
        weights = np.linalg.solve(kernel[:-1, :-1] + RUN_OFF_PENALTY * np.eye(len(rows)), targets)
        final = scores[finalists] + OF_RUN_OFF * kernel[-1, :-1] @ weights
        final += scores.max() - final.max()
        # The others stay behind the finalists.
        after = np.asarray(scores - max(scores[finalists].min() - final.min(), 0), np.float32)
        after[finalists] = final
        return after


def fit(wordings: Sentences, labels: Whole, strays: Sentences) -> Scorer:
    """Learn from wordings that are in the order of their `labels`. The `strays` show what all requests share."""
    _, starts, counts = np.unique(labels, return_index=True, return_counts=True)
    means = np.add.reduceat(wordings.vectors, starts) / counts[:, None].astype(np.float32)
    deviations = wordings.vectors - means[labels]
    spreads, axes = np.linalg.eigh(deviations.T @ deviations)
    # With few wordings the spreads say little, and every direction counts alike.
    axes = axes / np.sqrt(spreads + 1 + len(labels) / 1000)
    origin = strays.vectors.mean(axis=0)
    placed = unit((wordings.vectors - origin) @ axes)
    every = np.vstack([wordings.codes, strays.codes])
    rarities = np.log(len(every) / (np.bincount(every.ravel(), minlength=_CODES) + 1)).astype(np.float32)
    rarities[0] = 0
    by_words = np.zeros((len(starts), _CODES), np.float32)
    np.add.at(by_words, (labels[:, None], wordings.codes), unit(rarities[wordings.codes]))
    bounds = np.append(starts, len(labels))
    placed_means = unit(np.add.reduceat(placed, starts))
    return Scorer(*wordings, bounds, origin, axes, placed, placed_means, rarities, unit(by_words).T)
