"""The features of the confidence model, for a word, a concept and an utterance. None depends on the domain."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import fmean

from servers.confidence.voting import by_duration
from servers.english.harmless import PLAIN
from servers.english.scope.operators import Role, phrases_in
from servers.messages.hypotheses import DECODERS, Evidence, Word
from servers.messages.meanings import Concept, NBestEntry

Features = dict[str, float]

_SUREST = 0.999
_ENOUGH_PARSED = 8


def log_odds(probability: float) -> float:
    bounded = min(max(probability, 1 - _SUREST), _SUREST)
    return math.log(bounded / (1 - bounded))


def of_words(words: Sequence[Word], covered: Sequence[int] | None, evidence: Evidence) -> list[Features]:
    whole = _of_whole(words, covered, evidence)
    return [
        {
            **{name: value for name, value in word["evidence"].items() if name != "gain"},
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
    meaning = meaning_of(concept)
    agreeing = sum(entry["share"] for entry in nbest if meaning in map(meaning_of, within(entry.get("concepts", ()))))
    all_words = by_duration(words, [word["confidence"] for word in words])
    return {
        # Having no competitor means little in an utterance that is all wrong.
        "posterior": all_words * log_odds(agreeing / sum(entry["share"] for entry in nbest)),
        **of_its_words(concept, words),
    }


def of_its_words(concept: Concept, words: Sequence[Word]) -> Features:
    telling = [words[at] for at in value_words([concept])] or words
    sure = [word["confidence"] for word in telling]
    return {
        "mean_word": log_odds(by_duration(telling, sure)),
        "worst_word": log_odds(min(sure)),
        "all_words": log_odds(by_duration(words, [word["confidence"] for word in words])),
    }


def of_utterance(
    words: Sequence[Word], concepts: Sequence[Concept], covered: Sequence[int] | None, evidence: Evidence
) -> Features:
    """Describe the whole, once its `words` and `concepts` have their confidence."""
    return {**of_its_parts(words, concepts), **_of_whole(words, covered, evidence)}


def of_its_parts(words: Sequence[Word], concepts: Sequence[Concept]) -> Features:
    all_words = by_duration(words, [word["confidence"] for word in words])
    sure = [concept["confidence"] for concept in concepts] or [all_words]
    return {
        "all_words": log_odds(all_words),
        "mean_concept": log_odds(fmean(sure)),
        "best_concept": log_odds(max(sure)),
    }


def of_topic(
    words: Sequence[Word], concepts: Sequence[Concept], covered: Sequence[int] | None, unknown: Sequence[int]
) -> Features:
    """Describe how far well-heard words are about the domain. "The Chicago Bulls" has a city, but asks for no flight.

    A foreign word is one that the grammar lacks, and that is no everyday word of asking, nor one such as "except".
    """
    said = [word["word"] for word in words]
    plain = {phrase.start for phrase in phrases_in(said) if phrase.role is Role.PLAIN}
    foreign = sum(at in plain and said[at] not in PLAIN for at in unknown)
    parsed = len(words if covered is None else covered)
    return {
        "foreign": math.log1p(foreign),
        "foreign_share": foreign / max(foreign + parsed, 1),
        "disputed": by_duration(words, [word["heard_by"] == DECODERS for word in words]),
        "skipped_share": 1 - parsed / len(words),
        # A word or two of the domain turn up in any speech, but seldom a whole phrase.
        "longest": math.log1p(max((len(one["words"]) for one in concepts if one["children"]), default=0))
        * bool(foreign),
        "parsed": math.log1p(min(parsed, _ENOUGH_PARSED)) * bool(foreign),
    }


def has_rivals(concepts: Sequence[Concept]) -> bool:
    """Tell whether one role has two values. That is more often "see all" heard as "Seattle" than a change of mind."""
    meanings = {meaning_of(concept) for concept in concepts}
    return len({role for role, *_ in meanings}) < len(meanings)


def share_denying_otherwise(words: Sequence[Word], nbest: Sequence[NBestEntry]) -> float:
    """Give the share of the n-best list that has a word such as "not" where the `words` have none, or the reverse."""
    denials = sum(_is_denial(word["word"]) for word in words)
    return sum(entry["share"] for entry in nbest if sum(map(_is_denial, entry["text"].split())) != denials)


@lru_cache(4096)
def _is_denial(word: str) -> bool:
    return next(phrases_in([word])).role in (Role.NOT, Role.DO_NOT, Role.NO)


def value_words(concepts: Sequence[Concept]) -> list[int]:
    return [at for concept in concepts for leaf in _leaves(concept) for at in leaf["words"]]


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
