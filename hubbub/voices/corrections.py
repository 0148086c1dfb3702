"""Boundaries as tiers of words and phones, for a person to correct, and back again."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise, zip_longest

import numpy as np
from anyascii import anyascii

from hub.errors import HubbubError
from hubbub.voices.takes import Timed
from hubbub.voices.textgrid import Interval
from servers.english.lexicon.dictionary import PHONES, Phones, unstressed
from servers.english.lexicon.stressed import with_stress
from servers.synthesizer.units.sentence import Word

# What aligners and people write in a pause.
_PAUSES = frozenset(("", "sil", "sp", "spn", "pau", "<sil>", "<eps>", "#", "_"))
_TOLERANCE = 0.005

Tiers = Mapping[str, Sequence[Interval]]


def tiers_of(timed: Timed) -> Tiers:
    words, phones = [], []
    times = iter(timed.times.tolist())
    for word in timed.words:
        own = [Interval(start, end, phone) for phone, (start, _, end) in zip(word.phones, times, strict=False)]
        words.append(Interval(own[0].start, own[-1].end, word.text))
        phones += own
    return {"words": words, "phones": phones}


def corrected(
    tiers: Tiers,
    words: list[Word],
    seconds: float,
    ways: Mapping[str, list[Phones]],
    align_word: Callable[[Word, float, float], Timed],
) -> Timed:
    """Take a recording's boundaries from its TextGrid. With no tier of phones, `align_word` finds those."""
    spans, phones = _tier(tiers, "word", seconds), _tier(tiers, "phone", seconds)
    if not spans:
        raise HubbubError('its TextGrid has nothing in a tier named "words"')
    for span, word in zip_longest(spans, words):
        labelled, written = span.label.lower().strip(".,?!") if span else "", word.text.rstrip(".") if word else ""
        if anyascii(labelled) != written:
            raise HubbubError(f'its TextGrid has "{labelled}" where its text has "{written}"')
    parts = [
        _from_phones(word, span, phones, ways[word.text]) if phones else align_word(word, span.start, span.end)
        for span, word in zip(spans, words, strict=True)
    ]
    times = np.concatenate([part.times for part in parts])
    return Timed([part.words[0] for part in parts], times, np.zeros(2 * len(times)))


def _tier(tiers: Tiers, name: str, seconds: float) -> list[Interval]:
    """List a tier's labelled intervals. The Montreal Forced Aligner puts the speaker before a tier's name."""
    tier = next((tier for title, tier in tiers.items() if title.removesuffix("s").endswith(name)), ())
    found = [interval for interval in tier if interval.label.lower() not in _PAUSES]
    for earlier, later in pairwise([Interval(0, 0, ""), *found]):
        if not earlier.end - 1e-6 <= later.start < later.end <= seconds + _TOLERANCE:
            raise HubbubError(f'in its TextGrid, "{later.label}" is out of order or past the end of the sound')
    return found


def _from_phones(word: Word, span: Interval, phones: list[Interval], ways: list[Phones]) -> Timed:
    own = [phone for phone in phones if span.start <= (phone.start + phone.end) / 2 < span.end]
    if not own or max(abs(own[0].start - span.start), abs(own[-1].end - span.end)) > _TOLERANCE:
        raise HubbubError(f'in its TextGrid, "{span.label}" does not begin and end with its phones')
    labels = tuple(phone.label.upper() for phone in own)
    for label, bare in zip(labels, unstressed(labels), strict=True):
        if bare not in PHONES:
            raise HubbubError(f'in its TextGrid, "{label}" is not an ARPAbet phone')
    said = next((way for way in ways if unstressed(way) == labels), with_stress(labels))
    times = np.array([(start, (start + end) / 2, end) for start, end, _ in own])
    return Timed([word._replace(phones=said)], times, np.zeros(2 * len(own)))
