"""The trained confidence model: logistic regressions for words, concepts and utterances, checked or not."""

import json
import math
from collections.abc import Sequence
from pathlib import Path

from servers.confidence import features
from servers.confidence.features import Features
from servers.confidence.voting import by_duration
from servers.messages.hypotheses import Evidence, Scores, Word
from servers.messages.meanings import Concept, NBestEntry

MODEL_FILE = Path(__file__).parent / "model.json"


class Model:
    """Estimates the chance of being right. `weights` has, for each level, a `bias` and a weight for each feature."""

    def __init__(self, weights: dict[str, Features] | None = None) -> None:
        self._weights = weights or json.loads(MODEL_FILE.read_bytes())["weights"]

    def score(
        self,
        words: Sequence[Word],
        concepts: Sequence[Concept],
        covered: Sequence[int] | None,
        nbest: Sequence[NBestEntry],
        evidence: Evidence,
    ) -> Scores:
        found = features.of_words(words, covered, evidence)
        scored: list[Word] = [{**w, "confidence": self.chance("word", f)} for w, f in zip(words, found, strict=True)]
        meant = [self._score_concept(concept, scored, nbest) for concept in concepts]
        return Scores(scored, meant, self.chance("utterance", features.of_utterance(scored, meant, covered, evidence)))

    def _score_concept(self, concept: Concept, words: Sequence[Word], nbest: Sequence[NBestEntry]) -> Concept:
        children = [self._score_concept(child, words, nbest) for child in concept["children"]]
        chance = self.chance("concept", features.of_concept(concept, words, nbest))
        return _with_chance(concept, chance, children)

    def score_checked(
        self, words: Sequence[Word], concepts: Sequence[Concept], covered: Sequence[int] | None, unknown: Sequence[int]
    ) -> Scores:
        """Score a transcript that a second opinion has checked, which left each word's chance as its posterior."""
        scored: list[Word] = [{**word, "confidence": word["posterior"]} for word in words]
        topic = features.of_topic(words, concepts, covered, unknown)

        def with_chance(concept: Concept) -> Concept:
            chance = self.chance("checked_concept", features.of_its_words(concept, scored) | topic)
            return _with_chance(concept, chance, list(map(with_chance, concept["children"])))

        meant = list(map(with_chance, concepts))
        return Scores(scored, meant, self.chance("checked_utterance", features.of_its_parts(scored, meant) | topic))

    def chance(self, level: str, found: Features) -> float:
        total = sum(weight * {**found, "bias": 1}[name] for name, weight in self._weights[level].items())
        return round((1 + math.tanh(total / 2)) / 2, 4)


def take_posteriors(words: Sequence[Word], concepts: Sequence[Concept], covered: Sequence[int] | None) -> Scores:
    """Score the words of an engine that gives no evidence but its own posteriors.

    It may be sure of words that are about something else, so those that the parse skipped count for nothing, and a
    concept is doubted where they are the most.
    """
    sure = [round(word.get("posterior", 1.0), 4) for word in words]
    parsed = [covered is None or at in covered for at in range(len(words))]
    on_topic = min(2 * by_duration(words, parsed), 1)

    def scored(concept: Concept) -> Concept:
        chance = on_topic * by_duration([words[at] for at in concept["words"]], [sure[at] for at in concept["words"]])
        return _with_chance(concept, chance, list(map(scored, concept["children"])))

    weighed = [chance * is_parsed for chance, is_parsed in zip(sure, parsed, strict=True)]
    with_confidence: list[Word] = [{**word, "confidence": chance} for word, chance in zip(words, sure, strict=True)]
    return Scores(with_confidence, list(map(scored, concepts)), round(by_duration(words, weighed), 4))


def _with_chance(concept: Concept, of_hearing: float, children: list[Concept]) -> Concept:
    """A concept is right if it was heard rightly, and its parser did not mistake what it is for."""
    return {**concept, "confidence": round(of_hearing * concept.get("likelihood", 1), 4), "children": children}
