"""The features of the confidence model, for a word, a concept and an utterance. None depends on the domain."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from servers.confidence.voting import by_duration
from servers.messages.hypotheses import Evidence, Word
from servers.messages.meanings import Concept, NBestEntry

Features = dict[str, float]

_SUREST = 0.999


def log_odds(probability: float) -> float:
    bounded = min(max(probability, 1 - _SUREST), _SUREST)
    return math.log(bounded / (1 - bounded))


def of_words(words: Sequence[Word], covered: Sequence[int] | None, evidence: Evidence) -> list[Features]:
    whole = _of_whole(words, covered, evidence)
    return [
        {
            **word["evidence"],
            "posterior": log_odds(word["posterior"]),
            "length": math.log(max(word["end"] - word["start"], 0.03)),
            "pace": abs(math.log(word["evidence"]["pace"] / 3)),
            "skipped": covered is not None and at not in covered,
            **whole,
        }
        for at, word in enumerate(words)
    ]


def of_concept(concept: Concept, words: Sequence[Word], nbest: Sequence[NBestEntry]) -> Features:
    """Describe a concept, once the `words` have their confidence and the `nbest` entries their concepts."""
    telling = [words[at] for leaf in _leaves(concept) for at in leaf["words"]] or words
    sure = [word["confidence"] for word in telling]
    meaning = meaning_of(concept)
    agreeing = sum(entry["share"] for entry in nbest if meaning in map(meaning_of, within(entry.get("concepts", ()))))
    all_words = by_duration(words, [word["confidence"] for word in words])
    return {
        # Having no competitor means little in an utterance that is all wrong.
        "posterior": all_words * log_odds(agreeing / sum(entry["share"] for entry in nbest)),
        "mean_word": log_odds(by_duration(telling, sure)),
        "worst_word": log_odds(min(sure)),
        "all_words": log_odds(all_words),
    }


def of_utterance(
    words: Sequence[Word], concepts: Sequence[Concept], covered: Sequence[int] | None, evidence: Evidence
) -> Features:
    """Describe the whole, once its `words` and `concepts` have their confidence."""
    all_words = by_duration(words, [word["confidence"] for word in words])
    sure = [concept["confidence"] for concept in concepts] or [all_words]
    return {
        "all_words": log_odds(all_words),
        "mean_concept": log_odds(fmean(sure)),
        "best_concept": log_odds(max(sure)),
        **_of_whole(words, covered, evidence),
    }


def meaning_of(concept: Concept) -> tuple[str, ...]:
    """Reduce a concept to its role and values, which are the same for "from Boston" and "leaving Boston"."""
    return concept["name"], *(part for leaf in _leaves(concept) for part in (leaf["name"], leaf["value"]))


def within(concepts: Sequence[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        yield concept
        yield from within(concept["children"])


def _leaves(concept: Concept) -> list[Concept]:
    return [inner for inner in within([concept]) if not inner["children"]]


def _of_whole(words: Sequence[Word], covered: Sequence[int] | None, evidence: Evidence) -> Features:
    spoken = sum(word["end"] - word["start"] for word in words)
    return {
        "all_acoustic": by_duration(words, [word["evidence"]["acoustic"] for word in words]),
        "all_language": fmean(word["evidence"]["language"] for word in words),
        "all_posteriors": fmean(log_odds(word["posterior"]) for word in words),
        "stray": evidence["stray"] / (evidence["stray"] + spoken + 0.01),
        "noisy": evidence["noisy"],
        "fragments": (evidence["pieces"] - 1) / len(words),
        "coverage": 1.0 if covered is None else len(covered) / len(words),
    }
