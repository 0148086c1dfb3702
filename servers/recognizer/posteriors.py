"""The words that a search considered, with their times and posteriors, few enough to log. The console offers them."""

from collections.abc import Iterable
from typing import NamedTuple

from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.messages.hypotheses import LatticeWord, Word
from servers.recognizer.tokens import Span, words_of
from servers.recognizer.utterance import Utterance

LEAST_LOGGED = 1e-4
MOST_WORDS_A_SECOND = 10
# Pronunciations and near starting times make many arcs of one word.
_ARCS_A_WORD = 3


class Arc(NamedTuple):
    posterior: float
    span: Span


def lattice_words(arcs: Iterable[Arc], audio: Utterance) -> list[LatticeWord]:
    """Give the likeliest words of the arcs, in order of time."""
    most = round(MOST_WORDS_A_SECOND * max(audio.seconds, 2))
    words = []
    for posterior, span in summed(sorted(arcs, reverse=True)[: most * _ARCS_A_WORD])[:most]:
        if posterior >= LEAST_LOGGED:
            timed = Word(word=span.token, start=span.start / FRAMES_PER_SECOND, end=span.end / FRAMES_PER_SECOND)
            timed = audio.in_real_time(timed)
            words.append((span.token, timed["start"], timed["end"], float(f"{min(posterior, 1.0):.2g}")))
    return sorted(words, key=lambda word: word[1])


def summed(arcs: Iterable[Arc]) -> list[Arc]:
    """Merge the arcs of one text that mostly overlap. The result has texts for tokens, and the likeliest first."""
    places: dict[str, list[Arc]] = {}
    for posterior, span in sorted(arcs, reverse=True):
        known = places.setdefault(" ".join(words_of(span.token)), [])
        for at, (total, likeliest) in enumerate(known):
            if likeliest.start <= (span.start + span.end) / 2 < likeliest.end:
                known[at] = Arc(total + posterior, likeliest)
                break
        else:
            known.append(Arc(posterior, span))
    texts = (Arc(total, span._replace(token=text)) for text, known in places.items() if text for total, span in known)
    return sorted(texts, reverse=True)
