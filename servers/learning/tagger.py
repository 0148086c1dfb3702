"""Learns which slot each value in a sentence is for, if any, from the words around it."""

import zlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from servers.english.scope.tokens import PREPOSITIONS
from servers.learning.encoder import WIDTH, Encoded
from servers.learning.regression import Floats, fit, softmax

NO_SLOT = ""

_HASHED = 768
_PENALTY = 0.3
_VECTORS = 2.0
_IMPOSSIBLE = -50.0
_REACH = 6


class Span(NamedTuple):
    """The words from `start` to `end` are a value of some `kind`. `traits` are anything else that is known of it.

    `priors` has the slots that could take it, each with its log odds against none before any example is seen.
    """

    start: int
    end: int
    kind: str
    traits: Sequence[str]
    priors: Mapping[str, float]


class Tagger(NamedTuple):
    """`labels` are `NO_SLOT` and the slots' names, and each has a column of `weights`."""

    labels: list[str]
    weights: Floats

    @classmethod
    def train(cls, labels: list[str], inputs: Floats, spans: Sequence[Span], answers: Sequence[str]) -> "Tagger":
        right = np.array([labels.index(answer) for answer in answers], np.int64)
        return cls(labels, fit(inputs, right, _offsets(labels, spans), _PENALTY))

    def chances(self, inputs: Floats, spans: Sequence[Span]) -> list[dict[str, float]]:
        """Give each span's probability of every label that it could have."""
        rows = softmax(inputs @ self.weights + _offsets(self.labels, spans))
        return [
            {label: float(chance) for label, chance in zip(self.labels, row, strict=True) if label in span.priors}
            for span, row in zip(spans, rows, strict=True)
        ]


def _offsets(labels: list[str], spans: Sequence[Span]) -> Floats:
    rows = [[span.priors.get(label, _IMPOSSIBLE) for label in labels] for span in spans]
    return np.array(rows, np.float32).reshape(-1, len(labels))


def describe(words: Sequence[str], encoded: Encoded, spans: Sequence[Span]) -> Floats:
    """Make a row of inputs for each span: the vectors of it and its neighbours, and the words around it."""
    # What a word adds to its sentence, since the subject of the sentence is in all of them.
    vectors = np.pad(encoded.words - encoded.words.mean(axis=0), ((1, 1), (0, 0))) * _VECTORS
    names = list(words)
    for span in spans:
        names[span.start : span.end] = [f"#{span.kind}"] * (span.end - span.start)
    rows = np.zeros((len(spans), 3 * WIDTH + _HASHED), np.float32)
    for row, span in zip(rows, spans, strict=True):
        own = vectors[span.start + 1 : span.end + 1].mean(axis=0)
        row[: 3 * WIDTH] = np.concatenate([vectors[span.start], own, vectors[span.end + 1]])
        for feature, weight in _features(names, span).items():
            row[3 * WIDTH + zlib.crc32(f"{span.kind} {feature}".encode()) % _HASHED] += weight
    return rows


def _features(words: list[str], span: Span) -> dict[str, float]:
    before = [*reversed(words[: span.start]), "#start", "#start"]
    after = [*words[span.end :], "#end", "#end"]
    features = dict.fromkeys(span.traits, 1.0)
    features[""] = 0.5
    for side, near in (("before", before), ("after", after)):
        features[f"just {side} {near[0]}"] = 1.5 if side == "before" else 1.0
        features[f"just {side} {near[0]} {near[1]}"] = 0.7
        # As far as the next value, which the words beyond are about.
        for distance, word in enumerate(near[:_REACH]):
            features.setdefault(f"{side} {word}", 0.8 ** (distance + 1 + (side == "after")))
            if word.startswith("#"):
                break
    # A preposition says more of a role than any other word, and the end of the sentence says nothing.
    if before[0] in PREPOSITIONS:
        features[f"just before {before[0]}"] = 2.5
    features = {name: weight for name, weight in features.items() if not name.endswith("#end")}
    features["first" if f"#{span.kind}" not in before else "later"] = 0.5 * (f"#{span.kind}" in before + after)
    return features
