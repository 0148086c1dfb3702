"""The words that a search considered, with their times and posteriors, few enough to log. The console offers them."""

from collections.abc import Iterable
from typing import NamedTuple

from servers.common.acoustics.spectra import FRAMES_PER_SECOND
from servers.common.messages import Word
from servers.recognizer.tokens import Span, words_of
from servers.recognizer.utterance import Utterance

LEAST_LOGGED = 1e-4
MOST_WORDS_A_SECOND = 10
# Pronunciations and near starting times make many arcs of one word.
_ARCS_A_WORD = 3


class Arc(NamedTuple):
    posterior: float
    span: Span


def lattice_words(arcs: Iterable[Arc], audio: Utterance) -> list[tuple[str, float, float, float]]:
    """Text, start, end and posterior, in order of time. Arcs of one text that mostly overlap are summed."""
    most = round(MOST_WORDS_A_SECOND * max(audio.seconds, 2))
    places: dict[str, list[Arc]] = {}
    for posterior, span in sorted(arcs, reverse=True)[: most * _ARCS_A_WORD]:
        known = places.setdefault(" ".join(words_of(span.token)), [])
        for at, (total, likeliest) in enumerate(known):
            if likeliest.start <= (span.start + span.end) / 2 < likeliest.end:
                known[at] = Arc(total + posterior, likeliest)
                break
        else:
            known.append(Arc(posterior, span))
    ranked = sorted(((arc, text) for text, known in places.items() if text for arc in known), reverse=True)
    words = []
    for (posterior, span), text in ranked[:most]:
        if posterior >= LEAST_LOGGED:
            timed = Word(word=text, start=span.start / FRAMES_PER_SECOND, end=span.end / FRAMES_PER_SECOND)
            timed = audio.in_real_time(timed)
            words.append((text, timed["start"], timed["end"], float(f"{min(posterior, 1.0):.2g}")))
    return sorted(words, key=lambda word: word[1])
