"""Confidence from the decoder's word posteriors."""

from collections.abc import Sequence
from typing import Any

from servers.common.messages import Concept, Word


def mean_posterior(words: Sequence[Word]) -> float:
    """Weighted by duration, since a doubt between "a" and "an" says little about the rest."""
    lengths = [max(word["end"] - word["start"], 0.01) for word in words]
    total = sum(word.get("posterior", 1.0) * length for word, length in zip(words, lengths, strict=True))
    return total / sum(lengths) if words else 0.0


def best_hypothesis(hypotheses: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The one that parses in the fewest pieces, then the surer.

    Path scores from different acoustic models are not on one scale; these two are.
    """
    return max(hypotheses, key=lambda h: (bool(h["words"]), mean_posterior(h["words"]) - h.get("pieces", 0)))


def score_concepts(concepts: Sequence[Concept], words: Sequence[Word]) -> list[Concept]:
    return [
        {
            **concept,
            "confidence": round(mean_posterior([words[at] for at in concept["words"]]), 3),
            "children": score_concepts(concept["children"], words),
        }
        for concept in concepts
    ]


def score_utterance(words: Sequence[Word], covered: Sequence[int] | None) -> float:
    """Words that the parse skipped count for half."""
    parsed = range(len(words)) if covered is None else set(covered)
    weighed: list[Word] = [
        word if at in parsed else {**word, "posterior": word.get("posterior", 1.0) / 2} for at, word in enumerate(words)
    ]
    return round(mean_posterior(weighed), 3)
