"""The light, self-adjusting noise suppression that the models were trained with. Its constants are theirs."""

import numpy as np

from servers.acoustics.files import Floats

_MOST_GAIN = 20


class NoiseSuppressor:
    """Cleans frames of mel energies, which can come a few at a time."""

    def __init__(self, first: Floats) -> None:
        self._power, self._peak = first.copy(), np.zeros_like(first)
        self._noise: Floats = first / np.float32(_MOST_GAIN)
        self._floor = self._noise
        neighbours = abs(np.arange(len(first))[:, None] - np.arange(len(first))) <= 4
        self._smoothing = (neighbours / neighbours.sum(axis=0)).astype(np.float32)

    def clean(self, energies: Floats) -> Floats:
        powers, signals, floors, peaks = np.empty((4, *energies.shape), np.float32)
        for at, frame in enumerate(0.3 * energies):
            self._power = powers[at] = 0.7 * self._power + frame
            self._noise = _follow_from_below(self._noise, self._power)
            signal = signals[at] = np.maximum(self._power - self._noise, 1)
            self._floor = floors[at] = _follow_from_below(self._floor, signal)
            peaks[at] = 0.85 * self._peak
            self._peak = np.maximum(peaks[at], signal)
        # What dies away faster than a room lets it is masked.
        unmasked = np.where(signals < 0.85 * peaks, 0.2 * peaks, signals)
        gains = np.clip(np.maximum(unmasked, floors) / powers, 1 / _MOST_GAIN, _MOST_GAIN)
        return np.asarray(energies * (gains @ self._smoothing))


def _follow_from_below(envelope: Floats, level: Floats) -> Floats:
    gap = level - envelope
    return np.asarray(envelope + np.minimum(0.005 * gap, 0.5 * gap))
