"""Pools the recognizers' sentences, and chooses among them by the scores that each decoder then gave to all."""

import math
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import chain, zip_longest
from statistics import fmean

from servers.messages.hypotheses import (
    QUIET,
    TEMPERATURE,
    Alternative,
    Evidence,
    NamedHypothesis,
    NamedRescoring,
    Pool,
    Transcript,
    Word,
    text_of,
)
from servers.messages.meanings import NBestEntry, ParseScore

MOST_SENTENCES = 24
# Aligning costs a sentence's words times the utterance's seconds. This bounds that, and with it time and memory.
MOST_WORD_SECONDS = 2500
LEAST_NBEST_SHARE = 0.002
NBEST_LENGTH = 10


def pool(hypotheses: Sequence[NamedHypothesis]) -> Pool:
    """Gather the different sentences, taking from the recognizers in turn."""
    lists = [one.alternatives or [_as_alternative(one.words)] for one in hypotheses]
    seconds = max(sum(word["end"] - word["start"] for word in one.words) for one in hypotheses)
    pooled: dict[str, list[str]] = {}
    words = 0
    for alternative in filter(None, chain(*zip_longest(*lists))):
        if alternative["text"] not in pooled:
            words += len(alternative["tokens"])
            if len(pooled) == MOST_SENTENCES or (pooled and words * seconds > MOST_WORD_SECONDS):
                break
            pooled[alternative["text"]] = alternative["tokens"]
    return Pool(list(pooled), list(pooled.values()), [one.server for one in hypotheses])


def choose(
    hypotheses: Sequence[NamedHypothesis],
    texts: Sequence[str],
    rescorings: Sequence[NamedRescoring],
    parses: Sequence[ParseScore],
) -> Transcript:
    """Choose the text with the best mean score. With no scores, take the hypothesis whose engine is surest of it."""
    voters = [rescoring for rescoring in rescorings if rescoring.details]
    scores = {
        number: fmean(own)
        for number, own in enumerate(zip(*(voter.scores for voter in voters), strict=True))
        if None not in own
    }
    aligned = [(sentence, voter) for voter in voters for sentence in voter.details if sentence.number in scores]
    if not aligned:
        surest = max(hypotheses, key=lambda one: (bool(one.words), mean_posterior(one.words)))
        return Transcript(text_of(surest.words), surest.words, surest.server)
    # Of the decoders that aligned the best text, the one that scored it highest gives the words' times.
    best, voter = max(aligned, key=lambda pair: (scores[pair[0].number], pair[1].scores[pair[0].number]))
    top = max(scores.values())
    weights = {texts[number]: math.exp((score - top) / TEMPERATURE) for number, score in scores.items()}
    shares = {text: weight / sum(weights.values()) for text, weight in weights.items()}
    votes = [texts[other.details[0].number] for other in voters] + [text_of(one.words) for one in hypotheses]
    likely = sorted((text for text in shares if shares[text] > LEAST_NBEST_SHARE), key=lambda text: -shares[text])
    nbest = [NBestEntry(text=text, share=round(shares[text], 4)) for text in likely[:NBEST_LENGTH]]
    words = _with_support(best.words, shares, votes)
    pieces = parses[best.number]["pieces"] if parses else 1
    evidence = Evidence(stray=best.stray, pieces=pieces, noisy=float(voter.background != QUIET))
    return Transcript(text_of(words), words, voter.server, nbest, evidence, voter.background)


def mean_posterior(words: Sequence[Word]) -> float:
    return by_duration(words, [word.get("posterior", 1.0) for word in words])


def by_duration(words: Sequence[Word], values: Sequence[float]) -> float:
    """Average by the words' durations, so that a doubt between "a" and "an" counts for little."""
    return fmean(values, [max(word["end"] - word["start"], 0.01) for word in words]) if words else 0.0


def shared_words(ours: Sequence[str], theirs: Sequence[str]) -> dict[int, int]:
    """Map the index of each of our words that the other sentence has in the same place to its index there."""
    blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
    return {here + step: there + step for here, there, size in blocks for step in range(size)}


def _as_alternative(words: list[Word]) -> Alternative:
    return Alternative(text=text_of(words), tokens=[word["word"] for word in words])


def _with_support(words: Sequence[Word], shares: dict[str, float], votes: Sequence[str]) -> list[Word]:
    """Add each word's posterior, the share of the sentences that lack it, and the share of the votes that do."""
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
