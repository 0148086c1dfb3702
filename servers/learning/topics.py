"""Finds the topic of Answers: that a sentence asks about. docs/reference/answers.md has the method."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from servers.cache import derived
from servers.domain.answers import label_of
from servers.domain.files import Domain
from servers.english.inquiring import off_topic_requests
from servers.english.normalise import spoken_words
from servers.learning.encoder import load_encoder
from servers.learning.regression import Floats
from servers.learning.topic_scores import Scorer, Sentences, codes_of, fit
from servers.learning.vectors import cached_vectors

# Raise it when the same file would give another model.
FORMAT = 2
# The threshold lies this many interquartile ranges above the upper quartile of the scores of stray requests.
FENCE = 0.85
# A file of few topics is far from every stray request, but its callers' own unforeseen questions are not.
LOWEST_THRESHOLD = 0.28
# A stray request that scores this well is no stray: the file has a topic for it.
ON_TOPIC = 0.5
# Two topics are a close call if their scores differ by less than this over the number of topics, since among many
# some are near by chance. It is less for a long question, and more for a short one, which may leave out what counts.
CLOSE_CALL, CLOSEST = 0.5, 0.008
FEW_TOPICS, USUAL_WORDS = 10, 8
FOLDS = 5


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
        self._close = max(CLOSE_CALL / max(len(questions), FEW_TOPICS), CLOSEST)
        self._labels = np.repeat(np.arange(len(questions)), [len(ways) + 1 for ways in questions.values()])
        inputs = FORMAT, load_encoder().name, questions, off_topic_requests()
        with np.load(derived("topics", inputs, self._train) / "model.npz") as stored:
            self._scorer = Scorer(*(stored[name] for name in Scorer._fields))
            self.threshold = float(stored["threshold"]) if threshold is None else threshold
        self.vectors: Floats = self._scorer.vectors

    def _train(self, folder: Path) -> None:
        wordings, strays = read_sentences(self._texts), read_sentences(off_topic_requests())
        scorer = fit(wordings, self._labels, strays)
        threshold = threshold_for(scorer, strays)
        np.savez(folder / "model.npz", threshold=threshold, **scorer._asdict())

    def nearest(self, words: Sequence[str], most: int = 3) -> list[Match]:
        """List the topics that spoken words are most like, the best first."""
        heard = Sentences(load_encoder().sentences([words]), codes_of([words]))
        scores = self._scorer.after_run_off(self._scorer.scores(heard)[0], heard.vectors[0], heard.codes[0])
        return [Match(self.names[at], float(scores[at])) for at in np.argsort(-scores)[:most]]

    def meant(self, words: Sequence[str]) -> list[str]:
        """Give the topic that spoken words ask about, or two that are a close call, or none."""
        best, *others = self.nearest(words, 2)
        close = self._close * min(USUAL_WORDS / max(len(words), 1), 2)
        rivals = [other.topic for other in others if best.score - other.score < close]
        return [best.topic, *rivals] if best.score >= self.threshold else []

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
        wordings = Sentences(self._scorer.vectors, self._scorer.codes)
        strays = read_sentences(off_topic_requests())
        ranks = np.arange(len(self._labels)) - self._scorer.bounds[self._labels]
        folds = np.where(ranks > 0, ranks % FOLDS, -1)
        trials = []
        for fold in np.unique(folds[folds >= 0]):
            kept, held = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
            scorer = fit(wordings.some(kept), self._labels[kept], strays)
            for rows in np.array_split(held, 1 + len(held) // 500):
                for row, scores in zip(rows, scorer.scores(wordings.some(rows)), strict=True):
                    best = scorer.after_run_off(scores, wordings.vectors[row], wordings.codes[row]).argmax()
                    trials.append((self.names[self._labels[row]], self.names[best]))
        return trials


def load_topics(domain: Domain) -> TopicModel:
    questions = {name: [question.name for question in topic.questions] for name, topic in domain.answers.items()}
    return TopicModel(questions, domain.task.answer_above)


def read_sentences(texts: Sequence[str]) -> Sentences:
    spoken = [spoken_words(text) for text in texts]
    return Sentences(cached_vectors([" ".join(words) for words in spoken]), codes_of(spoken))
