"""The second pass: every decoder's sentences aligned exactly under one model, with what confidence needs to know."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hub.errors import HubbubError
from servers.acoustics.alignment import Alignment, Route
from servers.acoustics.scoring import STRAY_SOUND_COST
from servers.acoustics.spectra import FRAMES_PER_SECOND, with_slopes
from servers.english.lexicon.dictionary import ways_of
from servers.messages.hypotheses import AlignedSentence, Rescoring, Word
from servers.messages.meanings import ParseScore
from servers.recognizer.cepstra import Cepstra
from servers.recognizer.searches import Score, Searches
from servers.recognizer.tokens import Span, timed_words, words_of

SENTENCES_DETAILED = 3
WORST_STRETCH_FRAMES = 8


class Weights(NamedTuple):
    """How much the language counts against the acoustic score. `concepts` is the concept model's share of it.

    Each `piece` of a parse after the first has a cost. Where nothing is parsed, each `word` has.
    """

    language: float = 10.0
    concepts: float = 0.5
    piece: float = 20.0
    word: float = 12.0


class Rescorer:
    """Scores sentences by their sound, their trigram and their parse. `weights` replace those of `Weights`."""

    def __init__(self, searches: Searches, weights: dict[str, float]) -> None:
        has_known_names = isinstance(weights, dict) and weights.keys() <= set(Weights._fields)
        if not has_known_names or any(type(value) not in (int, float) for value in weights.values()):
            raise HubbubError(f":weights takes numbers for :{' :'.join(Weights._fields)}, not {weights}")
        self._searches = searches
        self._weights = Weights(**weights)

    def rescore(
        self, cepstra: Cepstra, sentences: list[list[str]], parses: list[ParseScore] | None, state: str
    ) -> Rescoring:
        # Another engine's sentences may have any words.
        pronounce = cache(lambda token: self._searches.pronounce(token) or ways_of(token))
        known = [number for number, tokens in enumerate(sentences) if all(map(pronounce, tokens))]
        features = with_slopes(cepstra.all_frames())
        alignment = Alignment(cepstra.setup.model, features, [sentences[number] for number in known], pronounce)
        trigrams = {number: self._searches.scores(sentences[number], state) for number in known}
        totals = {
            number: acoustic + self._prior(trigrams[number], parses[number] if parses else None)
            for number, acoustic in zip(known, alignment.scores, strict=True)
            if math.isfinite(acoustic)
        }
        details = []
        for number in sorted(totals, key=totals.__getitem__, reverse=True)[:SENTENCES_DETAILED]:
            route = alignment.route(known.index(number))
            words = _words_on(route, sentences[number], trigrams[number], self._searches)
            words = list(map(cepstra.audio.in_real_time, words))
            stray_frames = np.count_nonzero(route.scores[route.words < 0] < -0.75 * STRAY_SOUND_COST)
            details.append(AlignedSentence(number, words, int(stray_frames) / FRAMES_PER_SECOND))
        scores = [round(totals[number], 1) if number in totals else None for number in range(len(sentences))]
        return Rescoring(scores, details, cepstra.background)

    def _prior(self, trigram: Sequence[Score], parse: ParseScore | None) -> float:
        weights = self._weights
        language = sum(score.log_probability for score in trigram)
        if not parse:
            return weights.language * language - weights.word * (len(trigram) - 1)
        language += weights.concepts * (parse["log_probability"] - language)
        return weights.language * language - weights.piece * max(parse["pieces"] - 1, 0)


def _words_on(route: Route, tokens: list[str], trigram: Sequence[Score], searches: Searches) -> list[Word]:
    """Give each word its times, and the evidence that its confidence is judged by."""
    words: list[Word] = []
    explained = 0
    for at, (token, score) in enumerate(zip(tokens, trigram, strict=False)):
        frames = np.flatnonzero(route.words == at)
        stretch = min(len(frames), WORST_STRETCH_FRAMES)
        evidence = {
            "acoustic": float(route.scores[frames].mean()),
            "worst": float(np.convolve(route.scores[frames], np.ones(stretch), "valid").min()) / stretch,
            "pace": len(frames) / (1 + np.count_nonzero(np.diff(route.senones[frames]))),
            "order": score.order,
            "language": score.log_probability,
        }
        # With the pause before it, and the last with all that follows, so that the words' gains add up to the whole.
        until = len(route.scores) if at == len(tokens) - 1 else int(frames[-1]) + 1
        evidence["gain"] = float(route.scores[explained:until].sum()) / len(words_of(token))
        explained = until
        if searches.long_list_of(token):
            evidence["long_list"] = 1
        evidence = {name: round(float(value), 2) for name, value in evidence.items()}
        span = Span(token, int(frames[0]), int(frames[-1]) + 1)
        words += [{**word, "evidence": evidence} for word in timed_words(span)]
    return words
