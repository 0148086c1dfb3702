"""Finds touch tones (DTMF) in a caller's sound."""

from functools import cache
from typing import NamedTuple

import numpy as np

from servers.acoustics.pcm import Samples

ROW_HERTZ = (697, 770, 852, 941)
COLUMN_HERTZ = (1209, 1336, 1477)
KEYPAD = ("123", "456", "789", "*0#")

_WINDOW_SECONDS = 0.02
_HOPS_PER_WINDOW = 4
# Counted in 5 ms hops. A press outlasts a click, and a release outlasts one lost packet but not a 40 ms pause.
_HOPS_TO_PRESS = 4
_HOPS_TO_RELEASE = 8
# Each frequency is looked for at these ratios. A peak at either end is off pitch.
_DETUNINGS = np.linspace(0.97, 1.03, 9)
_QUIET_POWER = 10 ** (-48 / 10)
_MAX_TWIST = 10 ** (10 / 10)
# The share of a window's power that is in the two tones. A voice seldom passes the first, and not the second.
_SOUNDING_PURITY = 0.75
_CERTAIN_PURITY = 0.9
# A block that is all tones has well over this share of its power in their two bands.
_BANDS_HERTZ, _IN_BANDS = np.r_[650:1001:50, 1150:1551:50], 0.7


class Tone(NamedTuple):
    key: str | None  # Set once for each press.
    present: bool  # A tone sounds in this block.


_NO_TONE = Tone(None, False)


@cache
def _probes(rate: int, coarse: bool = False) -> Samples:
    """Cosines, then sines, scaled so that the squares of their products with a window add up to a tone's power."""
    size = round(_WINDOW_SECONDS * rate)
    hertz = _BANDS_HERTZ if coarse else np.outer(ROW_HERTZ + COLUMN_HERTZ, _DETUNINGS).ravel()
    phases = 2 * np.pi / rate * np.outer(np.arange(size), hertz)
    return np.asarray(np.hstack([np.cos(phases), np.sin(phases)]) * np.sqrt(2) / size, np.float32)


class ToneDetector:
    """Reads key presses from a stream of 20 ms blocks, with no look-ahead."""

    def __init__(self, rate: int) -> None:
        self._probes, self._bands = _probes(rate), _probes(rate, coarse=True)
        size = len(self._probes)
        self._window_indices = np.arange(1, _HOPS_PER_WINDOW + 1)[:, None] * size // _HOPS_PER_WINDOW + np.arange(size)
        self._previous = np.zeros(size, np.float32)
        self._held: str | None = None
        self._hops_missing = 0
        self._candidate: str | None = None
        self._purities: list[float] = []

    def feed(self, block: Samples) -> Tone:
        previous, self._previous = self._previous, block.copy()
        if not (self._held or self._candidate or self._may_be_tones(block)):
            return _NO_TONE
        pressed, present = None, False
        for key, purity in self._keys_in(np.concatenate([previous, block])[self._window_indices]):
            pressed = self._follow(key, purity) or pressed
            present = present or (key is not None and (key == self._held or purity >= _CERTAIN_PURITY))
        # The block in which a tone stops has no window full of it.
        return Tone(pressed, present or (self._held is not None and self._hops_missing <= _HOPS_PER_WINDOW))

    def _may_be_tones(self, block: Samples) -> bool:
        """A cheap first look, which most speech fails. Even the shortest press fills a block."""
        if (power := float(block.dot(block)) / len(block)) < _QUIET_POWER:
            return False
        in_bands = block.dot(self._bands)
        return bool(in_bands.dot(in_bands) > _IN_BANDS * power)

    def _keys_in(self, windows: Samples) -> list[tuple[str | None, float]]:
        totals = np.einsum("ij,ij->i", windows, windows) / windows.shape[1]
        powers = np.square(windows @ self._probes).reshape(len(windows), 2, -1, len(_DETUNINGS)).sum(axis=1)
        peaks, detunings = powers.max(axis=2).tolist(), powers.argmax(axis=2).tolist()
        return list(map(_read_key, totals.tolist(), peaks, detunings))

    def _follow(self, key: str | None, purity: float) -> str | None:
        """Moves on by one hop, and gives the key if this is the hop that makes it a press."""
        self._hops_missing = 0 if key == self._held else self._hops_missing + 1
        if self._hops_missing >= _HOPS_TO_RELEASE:
            self._held = None
        if key != self._candidate:
            self._candidate, self._purities = key, []
        if key is None or key == self._held:
            return None
        self._purities = [*self._purities[1 - _HOPS_TO_PRESS :], purity]
        if len(self._purities) < _HOPS_TO_PRESS or sum(self._purities) < _CERTAIN_PURITY * _HOPS_TO_PRESS:
            return None
        self._held, self._hops_missing = key, 0
        return key


def _read_key(total: float, peaks: list[float], detunings: list[int]) -> tuple[str | None, float]:
    rows = len(ROW_HERTZ)
    low, high = max(peaks[:rows]), max(peaks[rows:])
    if total < _QUIET_POWER or low + high < _SOUNDING_PURITY * total or max(low, high) > _MAX_TWIST * min(low, high):
        return None, 0.0
    row, column = peaks.index(low), peaks.index(high, rows)
    if not all(0 < detunings[index] < len(_DETUNINGS) - 1 for index in (row, column)):
        return None, 0.0
    return KEYPAD[row][column - rows], (low + high) / total
