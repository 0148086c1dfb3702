"""The echo path as a partitioned frequency-domain NLMS filter."""

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.echo.blocks import AUDIBLE, TINY, Powers, Spectrum, last, powers

PARTITIONS = 12
# Room before the strongest arrival, for a weaker direct sound and for the ringing of resamplers.
LEAD_BLOCKS = 1.5
# How an unknown path is expected to fade, by partition.
_FADE, _FLOOR = 0.55, 0.01
# Reverberation beyond the filter goes on from the level of its last weights, and fades as in a large room.
_LATE, _LATE_FADE = 4, 0.8
_STEP = 1.7
# The share of a weight's power that may change in a block.
_DRIFT = 0.002
# A strong harmonic's error leaks into the bins beside it, which must not chase it.
_LEAKAGE = np.array([1, 4, 8, 4, 1], np.float32) / 18


class PathFilter:
    """Learns the echo path, and subtracts the echo that it predicts.

    Each weight keeps its own uncertainty, as in a Kalman filter, and steps by its share of the error.
    An error larger than the uncertainty explains is taken for the caller, so double talk shrinks the step.
    """

    def __init__(self, block: int, delay: int) -> None:
        self._block, self.delay = block, delay
        shape = (PARTITIONS, block + 1)
        self._weights: Spectrum = np.zeros(shape, np.complex64)
        # Rings, written twice over so that the latest partitions are always one slice, newest first.
        self._far_ring = np.zeros((2 * PARTITIONS, block + 1), np.complex64)
        self._power_ring = np.zeros((2 * PARTITIONS, block + 1), np.float32)
        self._newest = 0
        self._uncertainty = np.zeros(shape, np.float32)
        self._shares: Powers = np.zeros(shape, np.float32)
        self._trend = np.zeros(shape, np.complex64)
        self._error_power = np.zeros(block + 1, np.float32)
        self._padded = np.zeros(2 * block, np.float32)
        self._misfit, self._late, self._late_gain = np.zeros((3, block + 1), np.float32)

    @property
    def misfit(self) -> Powers:
        """The echo likely to be left in the last block: what is not yet learnt, and what outlasts the filter."""
        return self._misfit + self._late

    @property
    def _offset(self) -> int:
        return max(0, self.delay - int(LEAD_BLOCKS * self._block))

    def doubt(self, gain: float) -> None:
        """Prepares to learn a path with this power gain, most of it near the strongest arrival."""
        distance = np.arange(PARTITIONS) - (self.delay - self._offset) // self._block
        shape = np.where(distance < 0, 0.1, _FADE ** np.abs(distance) + _FLOOR).astype(np.float32)
        np.maximum(self._uncertainty, gain * shape[:, None], out=self._uncertainty)

    def move(self, delay: int) -> None:
        """The same path at another delay. `load` must follow."""
        lead = self.delay - self._offset
        self.delay = delay
        if shift := self.delay - self._offset - lead:
            taps = np.fft.irfft(self._weights)[:, : self._block].ravel()
            taps = np.pad(taps, abs(shift))[abs(shift) - shift :][: len(taps)]
            self._weights = np.fft.rfft(taps.reshape(PARTITIONS, -1), 2 * self._block)
            self._uncertainty = np.roll(self._uncertainty, round(shift / self._block), axis=0)

    def load(self, far: Samples) -> None:
        """Takes up the played sound afresh, so that `cancel` can go on from the block after it."""
        frames = [last(far, 2 * self._block, self._offset + age * self._block) for age in range(PARTITIONS)]
        self._far_ring[:] = np.tile(np.fft.rfft(frames), (2, 1))
        self._power_ring[:] = powers(self._far_ring)
        self._newest = 0

    def cancel(self, far: Samples, mic: Samples) -> Samples:
        """One block of `mic` without its echo. `far` is all that was played, up to the end of that block."""
        self._newest = newest = (self._newest - 1) % PARTITIONS
        self._late += self._late_gain * self._power_ring[newest]
        self._late *= _LATE_FADE
        spectrum = np.fft.rfft(last(far, 2 * self._block, self._offset))
        self._far_ring[newest::PARTITIONS], self._power_ring[newest::PARTITIONS] = spectrum, powers(spectrum)
        spectra, far_power = self._partitions()
        self._shares = self._uncertainty * far_power
        self._misfit = self._shares.sum(axis=0)
        estimate = np.fft.irfft((self._weights * spectra).sum(axis=0))[self._block :]
        return np.subtract(mic, estimate, dtype=np.float32)

    def adapt(self, error: Samples) -> None:
        """Learns from the error that `cancel` has just given."""
        spectra, far_power = self._partitions()
        if far_power.max() < AUDIBLE * self._block**2:
            return
        self._padded[self._block :] = error
        spectrum = np.fft.rfft(self._padded)
        self._error_power += 0.3 * (powers(spectrum) - self._error_power)
        misfit = np.maximum(self._misfit, np.correlate(self._misfit, _LEAKAGE, "same"))
        scale = 1 / (misfit + 2 * self._error_power + TINY * self._block)
        step = spectra.conj()
        step *= spectrum * (_STEP * scale)
        step *= self._uncertainty
        # Without this cut the convolution would be circular.
        taps = np.fft.irfft(step, norm="ortho")
        taps[:, self._block :] = 0
        step = np.fft.rfft(taps, norm="ortho")
        self._weights += step
        self._trend *= 0.8
        self._trend += step
        weight_power = powers(self._weights)
        self._late_gain = _LATE * weight_power[-2]
        self._uncertainty *= 1 - self._shares * (0.5 * scale)
        # Weights that keep moving one way have further to go than their uncertainty says.
        self._uncertainty += _DRIFT * weight_power + 0.2 * powers(self._trend)
        # An error far below the one expected shows that there is less to learn.
        if self._misfit.sum() > 30 * self._error_power.sum():
            self._uncertainty *= 0.7

    def _partitions(self) -> tuple[Spectrum, Powers]:
        latest = slice(self._newest, self._newest + PARTITIONS)
        return self._far_ring[latest], self._power_ring[latest]
