"""The light, self-adjusting noise suppression that the models were trained with. Its constants are theirs."""

import numpy as np

from servers.acoustics.files import Floats

_MOST_GAIN = 20
# In frames. By then the loudest sound has faded to less than the dither.
_LONGEST_MEMORY = 128
_SLOWLY, _QUICKLY = np.array(0.995, np.float32), np.array(0.5, np.float32)


class NoiseSuppressor:
    """Cleans frames of mel energies, which can come a few at a time."""

    def __init__(self, first: Floats) -> None:
        self._power, self._peak = first.copy(), np.zeros_like(first)
        self._noise: Floats = first / np.float32(_MOST_GAIN)
        self._floor = self._noise
        neighbours = abs(np.arange(len(first))[:, None] - np.arange(len(first))) <= 4
        self._smoothing = (neighbours / neighbours.sum(axis=0)).astype(np.float32)

    def clean(self, energies: Floats) -> Floats:
        if not len(energies):
            return energies
        powers = _smoothed(self._power, energies)
        noises = _followed_from_below(self._noise, powers)
        signals = np.maximum(powers - noises, 1)
        floors = _followed_from_below(self._floor, signals)
        peaks = _fading_peaks(self._peak, signals)
        self._power, self._noise, self._floor = powers[-1], noises[-1], floors[-1]
        self._peak = np.maximum(peaks[-1], signals[-1])
        # What dies away faster than a room lets it is masked.
        unmasked = np.where(signals < 0.85 * peaks, 0.2 * peaks, signals)
        gains = np.clip(np.maximum(unmasked, floors) / powers, 1 / _MOST_GAIN, _MOST_GAIN)
        return np.asarray(energies * (gains @ self._smoothing))


def _smoothed(before: Floats, levels: Floats) -> Floats:
    return _with_fading_past(np.vstack([before, 0.3 * levels]), 0.7, np.add)[1:]


def _fading_peaks(before: Floats, levels: Floats) -> Floats:
    """Give what is left, at each frame, of the loudest before it."""
    return np.asarray(0.85 * _with_fading_past(np.vstack([before, levels[:-1]]), 0.85, np.maximum))


def _with_fading_past(frames: Floats, kept: float, combine: np.ufunc) -> Floats:
    """Combine each frame with all before it, in steps that double. A share of each is `kept` for the next."""
    step = 1
    while step < min(len(frames), _LONGEST_MEMORY):
        combine(frames[step:], kept**step * frames[:-step], out=frames[step:])
        step *= 2
    return frames


def _followed_from_below(envelope: Floats, levels: Floats) -> Floats:
    """Give an envelope that rises slowly to each level, and falls quickly."""
    envelopes = np.empty_like(levels)
    for rise, fall, out in zip(0.005 * levels, 0.5 * levels, envelopes, strict=True):
        envelope = np.minimum(_SLOWLY * envelope + rise, _QUICKLY * envelope + fall, out=out)
    return envelopes
