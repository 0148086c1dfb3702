"""The second pass: every decoder's sentences aligned exactly under one model, with what confidence needs to know."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hub.errors import HubbubError
from hub.wire import Keys
from servers.acoustics.alignment import Alignment, Route
from servers.acoustics.files import Floats
from servers.acoustics.model import AcousticModel
from servers.acoustics.scoring import STRAY_SOUND_COST
from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.messages.hypotheses import Word
from servers.recognizer.searches import Score, Searches
from servers.recognizer.tokens import Span, Tokens, timed_words

SENTENCES_DETAILED = 3
WORST_STRETCH_FRAMES = 8


class Weights(NamedTuple):
    """Against the acoustic score. `concepts` is the concept model's share of `language`; the trigram has the rest.

    Each `piece` of a parse after the first has a cost. Where nothing is parsed, each `word` has.
    """

    language: float = 10.0
    concepts: float = 0.5
    piece: float = 20.0
    word: float = 12.0

    @classmethod
    def of(cls, given: object) -> "Weights":
        known = isinstance(given, dict) and given.keys() <= set(cls._fields)
        if not (isinstance(given, dict) and known and all(type(value) in (int, float) for value in given.values())):
            raise HubbubError(f":weights takes numbers for :{' :'.join(cls._fields)}, not {given}")
        return cls(**given)


class Rescored(NamedTuple):
    """`scores` has None for a sentence that can't be aligned. `details` has the best few, by their number."""

    scores: list[float | None]
    details: list[Keys]


def rescore(
    model: AcousticModel,
    features: Floats,
    sentences: Sequence[Tokens],
    measures: Sequence[Keys] | None,
    searches: Searches,
    state: str,
    weights: Weights,
) -> Rescored:
    known = [number for number, tokens in enumerate(sentences) if all(map(searches.pronounce, tokens))]
    alignment = Alignment(model, features, [sentences[number] for number in known], searches.pronounce)
    trigrams = {number: searches.scores(sentences[number], state) for number in known}
    totals = {
        number: acoustic + _prior(trigrams[number], measures[number] if measures else None, weights)
        for number, acoustic in zip(known, alignment.scores, strict=True)
        if math.isfinite(acoustic)
    }
    details = [
        {"number": number, **_detail(alignment.route(known.index(number)), sentences[number], trigrams[number])}
        for number in sorted(totals, key=totals.__getitem__, reverse=True)[:SENTENCES_DETAILED]
    ]
    return Rescored([round(totals[n], 1) if n in totals else None for n in range(len(sentences))], details)


def _prior(trigram: Sequence[Score], measure: Keys | None, weights: Weights) -> float:
    language = sum(score.log_probability for score in trigram)
    if not measure:
        return weights.language * language - weights.word * (len(trigram) - 1)
    language += weights.concepts * (float(measure["log_probability"]) - language)
    return weights.language * language - weights.piece * max(int(measure["pieces"]) - 1, 0)


def _detail(route: Route, tokens: Tokens, trigram: Sequence[Score]) -> Keys:
    """`stray` is the seconds of pauses that sound like no pause."""
    words: list[Word] = []
    for at, (token, score) in enumerate(zip(tokens, trigram, strict=False)):
        frames = np.flatnonzero(route.words == at)
        heard, stretch = route.scores[frames], min(len(frames), WORST_STRETCH_FRAMES)
        evidence = {
            "acoustic": float(heard.mean()),
            "worst": float(np.convolve(heard, np.ones(stretch), "valid").min()) / stretch,
            "pace": len(frames) / (1 + np.count_nonzero(np.diff(route.senones[frames]))),
            "order": score.order,
            "language": score.log_probability,
        }
        evidence = {name: round(float(value), 2) for name, value in evidence.items()}
        words += [
            {**word, "evidence": evidence} for word in timed_words(Span(token, int(frames[0]), int(frames[-1]) + 1))
        ]
    stray = np.count_nonzero(route.scores[route.words < 0] < -0.75 * STRAY_SOUND_COST)
    return {"words": words, "stray": int(stray) / FRAMES_PER_SECOND}
