"""Pools the decoders' sentences, and chooses among them by the scores that each decoder then gave to all."""

import math
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import chain, zip_longest
from statistics import fmean
from typing import NamedTuple

from hub.wire import Keys
from servers.messages.hypotheses import QUIET, TEMPERATURE, Word

MOST_SENTENCES = 24
# Aligning costs a sentence's words times the utterance's seconds. This bounds that, and with it time and memory.
MOST_WORD_SECONDS = 2500
LEAST_RIVAL_SHARE = 0.002
MOST_RIVALS = 10


class Choice(NamedTuple):
    """`nbest` are the likely texts, the chosen one too, each with its `share`.

    `evidence` is about the whole: the seconds of `stray` sound, the parse's `pieces`, and whether it is `noisy`.
    """

    words: list[Word]
    decoder: str
    nbest: list[Keys] | None = None
    evidence: dict[str, float] | None = None
    background: str | None = None


def pool(hypotheses: Sequence[Keys]) -> dict[str, list[str]]:
    """The tokens of each different text, taking from the decoders in turn."""
    lists = [h.get("alternatives") or [_as_alternative(h["words"])] for h in hypotheses]
    seconds = max(sum(word["end"] - word["start"] for word in h["words"]) for h in hypotheses)
    pooled: dict[str, list[str]] = {}
    words = 0
    for alternative in filter(None, chain(*zip_longest(*lists))):
        if alternative["text"] not in pooled:
            words += len(alternative["tokens"])
            if len(pooled) == MOST_SENTENCES or (pooled and words * seconds > MOST_WORD_SECONDS):
                break
            pooled[alternative["text"]] = alternative["tokens"]
    return pooled


def choose(
    hypotheses: Sequence[Keys], texts: Sequence[str], alignments: Sequence[Keys], measures: Sequence[Keys]
) -> Choice:
    """By the mean of the decoders' scores. With none, the hypothesis whose engine is surest of it is taken as it is."""
    voters = [alignment for alignment in alignments if alignment["details"]]
    scores = {
        number: fmean(own)
        for number in range(len(texts))
        if voters and None not in (own := [voter["scores"][number] for voter in voters])
    }
    detailed = [(detail, voter) for voter in voters for detail in voter["details"] if detail["number"] in scores]
    if not detailed:
        best = max(hypotheses, key=lambda hypothesis: (bool(hypothesis["words"]), mean_posterior(hypothesis["words"])))
        return Choice(best["words"], best["server"])
    detail, voter = max(detailed, key=lambda pair: (scores[pair[0]["number"]], pair[1]["scores"][pair[0]["number"]]))
    weights = {
        texts[number]: math.exp((score - max(scores.values())) / TEMPERATURE) for number, score in scores.items()
    }
    shares = {text: weight / sum(weights.values()) for text, weight in weights.items()}
    votes = [texts[other["details"][0]["number"]] for other in voters]
    votes += [_as_alternative(hypothesis["words"])["text"] for hypothesis in hypotheses]
    likeliest = sorted(shares, key=shares.__getitem__, reverse=True)[:MOST_RIVALS]
    nbest = [{"text": text, "share": round(shares[text], 4)} for text in likeliest if shares[text] > LEAST_RIVAL_SHARE]
    words = _with_support(detail["words"], shares, votes)
    pieces = measures[detail["number"]]["pieces"] if measures else 1
    evidence = {"stray": detail["stray"], "pieces": pieces, "noisy": float(voter["background"] != QUIET)}
    return Choice(words, voter["server"], nbest, evidence, voter["background"])


def mean_posterior(words: Sequence[Word]) -> float:
    return by_duration(words, [word.get("posterior", 1.0) for word in words])


def by_duration(words: Sequence[Word], values: Sequence[float]) -> float:
    """A mean in which a doubt between "a" and "an" counts for little."""
    return fmean(values, [max(word["end"] - word["start"], 0.01) for word in words]) if words else 0.0


def shared_words(ours: Sequence[str], theirs: Sequence[str]) -> dict[int, int]:
    """For each of our words that the other sentence has in the same place, its index there."""
    blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
    return {here + step: there + step for here, there, size in blocks for step in range(size)}


def _as_alternative(words: Sequence[Word]) -> Keys:
    tokens = [word["word"] for word in words]
    return {"text": " ".join(tokens), "tokens": tokens}


def _with_support(words: Sequence[Word], shares: dict[str, float], votes: Sequence[str]) -> list[Word]:
    """Adds each word's posterior, the share of the sentences that lack it, and the share of the votes that do."""
    ours = [word["word"] for word in words]
    shared = {text: shared_words(ours, text.split()) for text in {*shares, *votes}}
    return [
        {
            **word,
            "posterior": round(sum(share for text, share in shares.items() if at in shared[text]), 5),
            "evidence": {
                **word["evidence"],
                "density": round(fmean(at not in shared[text] for text in shares), 2),
                "dissent": round(fmean(at not in shared[text] for text in votes), 2),
            },
        }
        for at, word in enumerate(words)
    ]
