"""Finds the topic of Answers: that a sentence asks about. docs/reference/answers.md has the method."""

import os
import zlib
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from servers.domain.answers import label_of
from servers.domain.files import Domain
from servers.english.inquiring import off_topic_requests
from servers.english.normalise import spoken_words
from servers.english.senses import stem
from servers.folders import derived
from servers.learning.encoder import WIDTH, load_encoder, unit
from servers.learning.regression import Floats

FORMAT = 1
# A score is made of the likeness to the topic's mean, to its nearest wording, and to its rare words.
OF_MEAN, OF_NEAREST, OF_WORDS = 0.45, 0.38, 0.17
# The threshold lies this many interquartile ranges above the upper quartile of the scores of stray requests.
FENCE = 0.85
# A file of few topics is far from every stray request, but its callers' own unforeseen questions are not.
LOWEST_THRESHOLD = 0.28
# A stray request that scores this well is no stray: the file has a topic for it.
ON_TOPIC = 0.5
FOLDS = 5

_WORD_CODES = 4096
_BATCHES = 16


class Match(NamedTuple):
    topic: str
    score: float


class Tally(NamedTuple):
    right: int
    tried: int


class Confusion(NamedTuple):
    topic: str
    other: str
    times: int


class Sentences(NamedTuple):
    """The `vectors` of some sentences, and the codes of each one's words."""

    vectors: Floats
    codes: list[list[int]]

    def some(self, rows: NDArray[np.int64]) -> "Sentences":
        return Sentences(self.vectors[rows], [self.codes[row] for row in rows])


class Scorer(NamedTuple):
    """Scores sentences by topic, in a space that shrinks the directions in which one topic's wordings differ.

    Those directions are how people ask, and the others what they ask about. `starts` has each topic's first wording.
    """

    origin: Floats
    axes: Floats
    wordings: Floats
    starts: NDArray[np.int64]
    means: Floats
    rarities: Floats
    word_means: Floats

    def scores(self, sentences: Sentences) -> Floats:
        placed = unit((sentences.vectors - self.origin) @ self.axes)
        nearest = np.maximum.reduceat(placed @ self.wordings.T, self.starts, axis=1)
        by_words = np.array([unit(self.rarities[codes]) @ self.word_means[codes] for codes in sentences.codes])
        return np.asarray(OF_MEAN * placed @ self.means.T + OF_NEAREST * nearest + OF_WORDS * by_words, np.float32)


def fit(wordings: Sentences, labels: NDArray[np.int64], strays: Sentences) -> Scorer:
    """Learn from wordings that are in the order of their `labels`, which count from 0."""
    _, starts, counts = np.unique(labels, return_index=True, return_counts=True)
    means = np.add.reduceat(wordings.vectors, starts) / counts[:, None].astype(np.float32)
    deviations = wordings.vectors - means[labels]
    spreads, axes = np.linalg.eigh(deviations.T @ deviations)
    # With few wordings the spreads say little, and every direction counts alike.
    axes = axes / np.sqrt(spreads + 1 + len(labels) / 1000)
    origin = strays.vectors.mean(axis=0)
    placed = unit((wordings.vectors - origin) @ axes)
    every = [*wordings.codes, *strays.codes]
    uses = np.bincount([code for codes in every for code in codes], minlength=_WORD_CODES)
    rarities = np.log(len(every) / (uses + 1)).astype(np.float32)
    by_words = np.zeros((len(starts), _WORD_CODES), np.float32)
    for label, codes in zip(labels, wordings.codes, strict=True):
        by_words[label, codes] += unit(rarities[codes])
    return Scorer(origin, axes, placed, starts, unit(np.add.reduceat(placed, starts)), rarities, unit(by_words).T)


def threshold_for(scorer: Scorer, strays: Sentences) -> float:
    """Find the score that few stray requests reach. Quartiles are used, since a file may answer some of them."""
    best = scorer.scores(strays).max(axis=1)
    lower, upper = np.quantile([*best[best < ON_TOPIC], ON_TOPIC], (0.25, 0.75))
    return round(max(float(upper + FENCE * (upper - lower)), LOWEST_THRESHOLD), 3)


class TopicModel:
    """The topics of one file, from the ways of asking about each. A score below `threshold` gets no answer."""

    def __init__(self, questions: dict[str, list[str]], threshold: float | None = None) -> None:
        self.names = list(questions)
        # A topic's name is one more wording, and comes first.
        self._texts = [text for name, ways in questions.items() for text in (label_of(name), *ways)]
        self._labels = np.repeat(np.arange(len(questions)), [len(ways) + 1 for ways in questions.values()])
        inputs = FORMAT, load_encoder().name, questions, off_topic_requests(), FENCE, LOWEST_THRESHOLD
        with np.load(derived("topics", inputs, self._train) / "model.npz") as stored:
            self._scorer = Scorer(*(stored[name] for name in Scorer._fields))
            self.vectors: Floats = stored["vectors"]
            self.threshold = float(stored["threshold"]) if threshold is None else threshold

    def _train(self, folder: Path) -> None:
        wordings, strays = read_sentences(self._texts), read_sentences(off_topic_requests())
        scorer = fit(wordings, self._labels, strays)
        threshold = threshold_for(scorer, strays)
        np.savez(folder / "model.npz", threshold=threshold, vectors=wordings.vectors, **scorer._asdict())

    def nearest(self, words: Sequence[str], most: int = 3) -> list[Match]:
        """List the topics that spoken words are most like, the best first."""
        scores = self._scorer.scores(Sentences(load_encoder().sentences([words]), [_codes(words)]))[0]
        return [Match(self.names[at], float(scores[at])) for at in np.argsort(-scores)[:most]]

    def accuracy(self) -> dict[str, Tally]:
        """Count, by topic, the questions that are nearest to their own topic when they are left out of training."""
        tried = Counter(own for own, _ in self._trials)
        right = Counter(own for own, found in self._trials if own == found)
        return {name: Tally(right[name], tried[name]) for name in self.names}

    def confusions(self) -> list[Confusion]:
        """List the pairs of topics whose questions were taken for each other in those trials, the commonest first."""
        pairs = Counter((min(trial), max(trial)) for trial in self._trials if trial[0] != trial[1])
        return [Confusion(*pair, times) for pair, times in pairs.most_common()]

    @cached_property
    def _trials(self) -> list[tuple[str, str]]:
        wordings = Sentences(self.vectors, [_codes(spoken_words(text)) for text in self._texts])
        strays = read_sentences(off_topic_requests())
        ranks = np.arange(len(self._labels)) - self._scorer.starts[self._labels]
        folds = np.where(ranks > 0, ranks % FOLDS, -1)
        trials = []
        for fold in np.unique(folds[folds >= 0]):
            kept, held = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
            scorer = fit(wordings.some(kept), self._labels[kept], strays)
            for rows in np.array_split(held, 1 + len(held) // 500):
                found = scorer.scores(wordings.some(rows)).argmax(axis=1)
                trials += [(self.names[a], self.names[b]) for a, b in zip(self._labels[rows], found, strict=True)]
        return trials


def load_topics(domain: Domain) -> TopicModel:
    questions = {name: [question.name for question in topic.questions] for name, topic in domain.answers.items()}
    return TopicModel(questions, domain.task.answer_above)


def read_sentences(texts: Sequence[str]) -> Sentences:
    spoken = [spoken_words(text) for text in texts]
    return Sentences(cached_vectors([" ".join(words) for words in spoken]), list(map(_codes, spoken)))


def cached_vectors(sentences: Sequence[str]) -> Floats:
    """Encode sentences of spoken words. They are cached in batches by their hash, so an edit redoes only one."""
    encoder = load_encoder()
    vectors: dict[str, Floats] = {}

    def batch_of(sentence: str) -> int:
        return zlib.crc32(sentence.encode()) % (_BATCHES if len(sentences) > 1000 else 1)

    for _, members in groupby(sorted(sorted(set(sentences)), key=batch_of), batch_of):
        batch = list(members)

        def encode(folder: Path, batch: list[str] = batch) -> None:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
                np.save(folder / "vectors.npy", list(pool.map(lambda one: encoder.encode(one.split()).sentence, batch)))

        stored = derived("sentence vectors", (FORMAT, encoder.name, batch), encode, kept=8 * _BATCHES)
        vectors.update(zip(batch, np.load(stored / "vectors.npy"), strict=True))
    return np.array([vectors[sentence] for sentence in sentences], np.float32).reshape(-1, WIDTH)


def _codes(words: Sequence[str]) -> list[int]:
    return sorted({zlib.crc32(stem(word).encode()) % _WORD_CODES for word in words})
