"""Finds the played sound in what came back, by whitened cross-correlation."""

from typing import NamedTuple

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.echo.blocks import BLOCKS_PER_SECOND, TINY, last

MAX_DELAY_BLOCKS = 18
WINDOW_BLOCKS = 6
_BAND_HERTZ = [75, 150, 3400, 3800]
_ENVELOPE_POINTS = 256
# Unrelated speech scores about 4, and seldom 6.
_SURE = 8.0


class Match(NamedTuple):
    delay: int
    score: float
    """In standard deviations of what unrelated sounds would give."""


def _best(scores: Samples) -> Match:
    delay = int(np.abs(scores).argmax())
    return Match(delay, abs(float(scores[delay])))


class DelayFinder:
    def __init__(self, rate: int) -> None:
        self._block = block = rate // BLOCKS_PER_SECOND
        self._window, self._reach = WINDOW_BLOCKS * block, MAX_DELAY_BLOCKS * block
        self._size = 1 << (self._window + self._reach).bit_length()
        hertz = np.fft.rfftfreq(self._size, 1 / rate)
        self._band = np.interp(hertz, _BAND_HERTZ, [0, 1, 1, 0]).astype(np.float32)
        self._oversampling = rate / 8000
        # Once whitened, two abrupt edges would match each other.
        self._fade = np.sin(np.linspace(0, np.pi / 2, block // 4, dtype=np.float32)) ** 2
        self._evidence = np.zeros(self._reach, np.float32)

    def forget(self) -> None:
        self._evidence[:] = 0

    def find(self, far: Samples, heard: Samples, elapsed: int) -> Match | None:
        """A clear match now, or a faint one that has lasted. `elapsed` counts the blocks since the last search."""
        scores = self._scores(far, heard)
        self._evidence = 0.9**elapsed * self._evidence + 0.4 * scores
        match = max(_best(scores), _best(self._evidence), key=lambda match: match.score)
        return match if match.score > _SURE else None

    def _scores(self, far: Samples, heard: Samples) -> Samples:
        """For each delay from zero up, how well the end of `heard` matches `far`."""
        span = self._window + self._reach
        both = np.zeros((2, self._size), np.float32)
        for row, samples in zip(both, (last(far, span), last(heard, self._window)), strict=True):
            part = row[span - len(samples) : span]
            part[:] = samples
            part[: len(self._fade)] *= self._fade
            part[-len(self._fade) :] *= self._fade[::-1]
        spectra = np.fft.rfft(both, norm="ortho")
        sizes = np.abs(spectra)
        spectra *= self._band / (sizes + 0.03 * sizes.mean(axis=1, keepdims=True) + TINY)
        whitened = np.fft.irfft([*spectra, spectra[1] * spectra[0].conj()], norm="ortho")
        # Chance matches are larger at the delays that bring two bursts together.
        step = self._size // _ENVELOPE_POINTS
        far_energy, energy = np.square(whitened[:2]).reshape(2, -1, step).sum(axis=2)
        chance = np.correlate(np.append(energy, energy[: self._reach // step]), far_energy)
        chance = np.maximum(chance[:-1], chance[1:]) + 0.2 * chance.mean() + TINY
        spread = np.sqrt(chance * (self._oversampling / step / self._size))
        scores: Samples = whitened[2, : self._reach] / spread.repeat(step)
        return scores
