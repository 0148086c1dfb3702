"""Where each half of a phone stands in its sentence. What was recorded and what is to be said are described alike."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from servers.english.lexicon.dictionary import unstressed
from servers.english.lexicon.phone_features import IS_VOWEL, NUMBERS, PAUSE
from servers.english.prosody import WEAK_WORDS
from servers.synthesizer.units.sentence import Tune, Word

Records = NDArray[np.void]

# `near` is the phone that this half touches, `far` the one on the other side, and `beyond` the one past `near`.
# `edge` has 1 for a word's first phone and 2 for its last. `behind` and `ahead` count the syllables of the phrase.
# `tune` is the phrase's, and `tail` is 1 from the phrase's last stressed vowel on.
CONTEXT = np.dtype(
    [(name, "u1") for name in "phone half near far beyond stress edge weak behind ahead tune tail".split()]
)
MOST_SYLLABLES = 11
_STRESS_LEVELS = {"2": 1, "1": 2}


def describe(words: Sequence[Word]) -> Records:
    """Describe the context of each half of each phone."""
    stream = [PAUSE, PAUSE]
    places: list[int] = []
    for word in words:
        places += range(len(stream), len(stream) + len(word.phones))
        stream += [NUMBERS[phone] for phone in unstressed(word.phones)] + [PAUSE, PAUSE] * word.pause_follows
    stream += [PAUSE, PAUSE]
    standings = [standing for phrase in _phrases(words) for standing in _standings(phrase)]
    rows = [
        (stream[at], half, stream[at + side], stream[at - side], stream[at + 2 * side], *standing)
        for at, standing in zip(places, standings, strict=True)
        for half, side in enumerate((-1, 1))
    ]
    return np.array(rows, CONTEXT)


def _phrases(words: Sequence[Word]) -> Iterator[Sequence[Word]]:
    start = 0
    for end, word in enumerate(words, 1):
        if word.tune or word.pause_follows or end == len(words):
            yield words[start:end]
            start = end


def _standings(phrase: Sequence[Word]) -> Iterator[tuple[int, ...]]:
    """Place each phone in its syllable and phrase. A consonant goes with its word's next vowel, or else its last."""
    stresses: list[int] = []
    phones = []
    for word in phrase:
        is_weak = word.text in WEAK_WORDS
        vowels = [bool(IS_VOWEL[NUMBERS[phone]]) for phone in unstressed(word.phones)]
        own = [_STRESS_LEVELS.get(phone[-1], 0) for phone, vowel in zip(word.phones, vowels, strict=True) if vowel]
        for at in range(len(vowels)):
            syllable = len(stresses) + min(sum(vowels[:at]), max(len(own) - 1, 0))
            edge = (at == 0) + 2 * (at == len(vowels) - 1)
            phones.append((syllable, edge, is_weak, len(stresses) + sum(vowels[: at + 1])))
        stresses += [min(stress, 1) if is_weak else stress for stress in own or [0]]
    accent = max((at for at, stress in enumerate(stresses) if stress == max(stresses)), default=0)
    for syllable, edge, is_weak, begun in phones:
        behind, ahead = min(syllable, MOST_SYLLABLES), min(len(stresses) - 1 - syllable, MOST_SYLLABLES)
        yield stresses[syllable], edge, is_weak, behind, ahead, phrase[-1].tune or Tune.LEVEL, begun > accent
