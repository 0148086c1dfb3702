"""Tells from a speaker's voice whether they have come to an end."""

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.transports.base import BLOCK_SECONDS

_LOWEST_HERTZ, _HIGHEST_HERTZ = 60, 400
_VOICED, _BELOW_THE_LOUDEST = 0.6, 1 / 300
# A period's multiples fit as well as it does, so each octave down has this handicap.
_OCTAVE_COST = 0.1
# In voiced blocks: the fewest that show what is usual, and those that make the end's pitch and its level.
_FEWEST, _LAST_PITCH, _LAST_LEVEL = 15, 5, 8
_FALL_SEMITONES, _FALL_DECIBELS = 1.5, 2.0


def has_fallen(samples: Samples, rate: int) -> bool:
    """Tell whether both the pitch and the level end below their usual. In mid-sentence one of them mostly stays up."""
    step = round(BLOCK_SECONDS * rate)
    if len(samples) < _FEWEST * step:
        return False
    window = np.hanning(2 * step).astype(np.float32)
    frames = np.lib.stride_tricks.sliding_window_view(samples, len(window))[::step] * window
    correlations = np.fft.irfft(np.abs(np.fft.rfft(np.vstack([window, frames]), 3 * step)) ** 2)
    lags = np.arange(rate // _HIGHEST_HERTZ, rate // _LOWEST_HERTZ)
    powers = correlations[:, 0] + 1e-12
    likeness = correlations[:, lags] / powers[:, None]
    # Dividing by the window's own correlation undoes its taper.
    likeness, powers = likeness[1:] / likeness[0], powers[1:]
    best = (likeness - _OCTAVE_COST * np.log2(lags)).argmax(axis=1)
    voiced = (likeness[np.arange(len(best)), best] > _VOICED) & (powers > powers.max() * _BELOW_THE_LOUDEST)
    if voiced.sum() < _FEWEST:
        return False
    pitch, level = -12 * np.log2(lags[best[voiced]]), 10 * np.log10(powers[voiced])
    is_lower = np.median(pitch[-_LAST_PITCH:]) < np.median(pitch) - _FALL_SEMITONES
    return bool(is_lower and level[-_LAST_LEVEL:].mean() < np.median(level) - _FALL_DECIBELS)
