"""How the speaker would say a half-phone in a context: an additive model of its length, pitch, level and spectrum."""

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.pcm import Samples
from servers.english.lexicon.phone_features import IS_VOWEL, NAMES
from servers.synthesizer.units.contexts import MOST_SYLLABLES, Records
from servers.synthesizer.units.sentence import Tune

# The columns of a sound: log seconds, semitones above 1 Hz, decibels, the share that is voiced, and cepstra.
DURATION, PITCH, LEVEL, VOICING = range(4)
SPECTRUM = slice(4, 16)
MEASURES = 16

# An effect that was seen this many times counts for half.
_SHRINKAGE = 6
_ROUNDS = 4
_HALVES, _PLACES = 2 * len(NAMES), MOST_SYLLABLES + 1
# How many levels each of the factors has.
_SIZES = (
    *(1, _HALVES, 2 * _HALVES, 2 * _PLACES, 4 * len(Tune) * _PLACES),
    *(_HALVES * each for each in (6, 4, 2, len(NAMES), len(NAMES))),
)
EFFECTS = sum(_SIZES)


def fit(contexts: Records, sounds: Samples) -> Samples:
    """Estimate each effect on each measure. Each factor in turn takes up what the others leave unexplained."""
    effects = np.zeros((EFFECTS, MEASURES))
    effects[0] = sounds.mean(axis=0)
    left, factors = sounds - effects[0], _factors(contexts)[1:]
    for _ in range(_ROUNDS):
        for rows in factors:
            left += effects[rows]
            sums = np.array([np.bincount(rows, column, EFFECTS) for column in left.T]).T
            effects[rows] = sums[rows] / (np.bincount(rows)[rows, None] + _SHRINKAGE)
            left -= effects[rows]
    return effects.astype(np.float32)


def predict(effects: Samples, contexts: Records) -> Samples:
    return np.asarray(effects[_factors(contexts)].sum(axis=0))


def _factors(contexts: Records) -> NDArray[np.intp]:
    """Find the row of each factor's effect on each half-phone."""
    of = {name: contexts[name].astype(np.intp) for name in contexts.dtype.names or ()}
    half, is_vowel = 2 * of["phone"] + of["half"], IS_VOWEL[of["phone"]]
    levels = [
        0 * half,
        half,
        2 * (2 * of["near"] + of["half"]) + is_vowel,
        2 * of["behind"] + (of["stress"] == 2),
        4 * (len(Tune) * of["ahead"] + of["tune"]) + 2 * of["tail"] + of["half"],
        6 * half + 2 * of["stress"] + of["weak"],
        4 * half + of["edge"],
        2 * half + (of["ahead"] == 0),
        len(NAMES) * half + of["near"],
        len(NAMES) * half + of["far"],
    ]
    return np.asarray(levels + np.cumsum((0, *_SIZES[:-1]))[:, None])
