"""Finds the played sound in what came back, by whitened cross-correlation."""

from typing import NamedTuple

import numpy as np

from servers.audio.echo.blocks import BLOCKS_PER_SECOND, TINY, last
from servers.common.pcm import Samples

MAX_DELAY_BLOCKS = 18
WINDOW_BLOCKS = 6
_LOW_HERTZ, _HIGH_HERTZ = 150, 3800


class Match(NamedTuple):
    delay: int
    score: float
    """In standard deviations of what unrelated sounds would give."""


def best(scores: Samples) -> Match:
    delay = int(np.abs(scores).argmax())
    return Match(delay, abs(float(scores[delay])))


class DelayFinder:
    def __init__(self, rate: int) -> None:
        self._block = block = rate // BLOCKS_PER_SECOND
        self._window, self._reach = WINDOW_BLOCKS * block, MAX_DELAY_BLOCKS * block
        self._size = 1 << (self._window + self._reach).bit_length()
        hertz = np.fft.rfftfreq(self._size, 1 / rate)
        self._band = np.interp(hertz, [_LOW_HERTZ / 2, _LOW_HERTZ, _HIGH_HERTZ - 400, _HIGH_HERTZ], [0, 1, 1, 0])
        self._band = self._band.astype(np.float32)
        self._oversampling = rate / 8000
        # Once whitened, two abrupt edges would match each other.
        self._fade = np.sin(np.linspace(0, np.pi / 2, block // 4, dtype=np.float32)) ** 2

    def scores(self, far: Samples, heard: Samples) -> Samples:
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
        white = np.fft.irfft(spectra, norm="ortho")[:, :span]
        products = np.fft.irfft(spectra[1] * spectra[0].conj())[: self._reach] * self._size
        # Chance matches are larger at the delays that bring two bursts together.
        step = self._block // 8
        energy = (white * white).reshape(2, -1, step).sum(axis=2)
        chance = np.correlate(energy[0], energy[1, -self._window // step :])[::-1] / step
        chance = np.maximum(chance[:-1], chance[1:]) + 0.2 * chance.mean() + TINY
        scores: Samples = products / np.sqrt(chance * self._oversampling).repeat(step)
        return scores
