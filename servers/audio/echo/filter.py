"""The echo path as a partitioned frequency-domain NLMS filter."""

import numpy as np

from servers.audio.echo.blocks import TINY, last, powers
from servers.common.pcm import Samples

PARTITIONS = 12
# Room before the strongest arrival, for a weaker direct sound and for the ringing of resamplers.
LEAD_BLOCKS = 1.5
_DECAY = 0.4
_DRIFT = 0.004
_STEP = 1.5
_NOISE = 1.0
_LEARN = 0.5


class PathFilter:
    """Each weight keeps its own uncertainty, as in a Kalman filter, and steps by its share of the error.

    An error larger than the uncertainty explains is taken for the caller, so double talk shrinks the step.
    """

    def __init__(self, block: int, delay: int) -> None:
        self._block, self.delay = block, delay
        shape = (PARTITIONS, block + 1)
        self._weights, self._far = np.zeros(shape, np.complex64), np.zeros(shape, np.complex64)
        self._far_power, self._uncertainty = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        self._error_power = np.zeros(block + 1, np.float32)
        self._padded = np.zeros(2 * block, np.float32)
        self.misfit = np.zeros(block + 1, np.float32)
        """The power of the echo that is likely to be left in the last block, by frequency."""

    @property
    def _offset(self) -> int:
        return max(0, self.delay - int(LEAD_BLOCKS * self._block))

    def doubt(self, gain: float) -> None:
        """Prepares to learn a path with this power gain, most of it near the strongest arrival."""
        distance = np.arange(PARTITIONS) - (self.delay - self._offset) // self._block
        shape = np.where(distance < 0, 0.1, _DECAY ** np.abs(distance) + 0.002).astype(np.float32)
        np.maximum(self._uncertainty, gain * shape[:, None], out=self._uncertainty)
        self._error_power[:] = 0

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
        self._far = np.fft.rfft(frames)
        self._far_power = powers(self._far)

    def cancel(self, far: Samples, mic: Samples) -> Samples:
        """One block of `mic` without its echo. `far` is all that was played, up to the end of that block."""
        self._far[1:], self._far_power[1:] = self._far[:-1], self._far_power[:-1]
        self._far[0] = np.fft.rfft(last(far, 2 * self._block, self._offset))
        self._far_power[0] = powers(self._far[0])
        error: Samples = mic - np.fft.irfft((self._weights * self._far).sum(axis=0))[self._block :]
        return error

    def adapt(self, error: Samples) -> None:
        self._padded[self._block :] = error
        spectrum = np.fft.rfft(self._padded)
        self._error_power += 0.5 * (powers(spectrum) - self._error_power)
        shares = self._uncertainty * self._far_power
        self.misfit = shares.sum(axis=0)
        scale = 1 / (self.misfit + 2 * _NOISE * self._error_power + TINY * self._block)
        step = self._far.conj()
        step *= spectrum * (_STEP * scale)
        step *= self._uncertainty
        # Without this cut the convolution would be circular.
        taps = np.fft.irfft(step)
        taps[:, self._block :] = 0
        self._weights += np.fft.rfft(taps, norm="forward") * (2 * self._block)
        shares *= _LEARN * scale
        self._uncertainty *= 1 - shares
        self._uncertainty += _DRIFT * powers(self._weights)
