"""Turns down the echo that the filter leaves, and tells whether anything else is there."""

import numpy as np

from servers.acoustics.pcm import Samples
from servers.audio.echo.blocks import TINY, Powers, last, powers

# 150 to 3750 Hz: bins are 25 Hz wide at either rate.
_VOICE = slice(6, 150)
_SMEAR = np.array([0.1, 0.2, 0.4, 0.2, 0.1], np.float32)
# What a room keeps of an echo's power from block to block, and what a loudspeaker spreads over all frequencies.
_REVERBERATION, _DISTORTION = 0.6, 0.03
# A room is taken for a large one until the filter has had a second to learn it.
_UNKNOWN_ROOM = 0.88
# A bin holds something else if it is this many times its expected power.
_MARGIN = 4.0
# A frame does if those bins come to these shares of the frame and of the echo.
_FRAME_SHARE, _ECHO_SHARE = 0.3, 0.01
_LEARNING_RATE = 0.1
# The filter's own measure of its misfit is for a frame with no window.
_MISFIT = 0.5
# The share of the estimate that shows a changed path, and the standard deviations that rule out chance.
_WRONG, _SURE = 0.4, 5.0


def _smear(values: Powers) -> Powers:
    return np.correlate(values, _SMEAR, "same")


class Suppressor:
    """The residual echo suppressor. It analyses and then cleans frames of two blocks, so it is one block late."""

    def __init__(self, block: int) -> None:
        self._block = block
        self._window = np.sin(np.pi * (np.arange(2 * block, dtype=np.float32) + 0.5) / (2 * block))
        self._frames = np.zeros((2, 2 * block), np.float32)
        self._spectra = np.zeros((3, block + 1), np.complex64)
        self._overlap: Powers = np.zeros(block, np.float32)
        self._noise: Powers = np.ones(block + 1, np.float32)
        self._smooth: Powers | None = None
        self._heard, self._echo, self._left = np.zeros((3, block + 1), np.float32)
        self._mean_left, self._mean_echo = np.full((2, block + 1), TINY, np.float32)
        self._votes = np.zeros(3)
        self._lingering = 0.0

    @property
    def noise_level(self) -> float:
        return 2 * float(self._noise.sum()) / len(self._noise)

    def resume(self, previous: Samples) -> None:
        """Takes over from a stream that was passing untouched."""
        self._overlap = previous * self._window[self._block :] ** 2
        self._echo[:] = 0

    def forget(self) -> None:
        """Expects a new or doubtful filter to take out nothing."""
        self._mean_left = self._mean_echo.copy()
        self._votes[:] = 0
        self._lingering = _UNKNOWN_ROOM - _REVERBERATION

    def analyse(self, mic: Samples, error: Samples, misfit: Powers) -> bool:
        """Measure the latest frame, and tell whether it holds more than echo and noise."""
        size, spectra = 2 * self._block, self._spectra
        np.multiply(last(error, size), self._window, out=self._frames[0])
        np.multiply(last(mic, size), self._window, out=self._frames[1])
        spectra[:2] = np.fft.rfft(self._frames, norm="ortho")
        np.subtract(spectra[1], spectra[0], out=spectra[2])
        self._powers = powers(spectra)
        # A filter that is wrong adds sound of its own.
        self._heard = np.minimum(self._powers[0], self._powers[1])
        self._track_noise()
        echo = _smear(self._powers[2]) + _DISTORTION / len(self._echo) * self._powers[2].sum()
        self._lingering *= 0.98
        self._echo = np.maximum(echo, (_REVERBERATION + self._lingering) * self._echo)
        self._left = np.maximum(self._echo * self._mean_left / self._mean_echo, _MISFIT / size * misfit)
        self._votes *= 0.6
        excess = np.maximum(self._heard - _MARGIN * (self._left + self._noise), 0)
        return bool((excess - _FRAME_SHARE * self._heard - _ECHO_SHARE * self._echo)[_VOICE].sum() > 0)

    def error_holds_estimate(self) -> bool:
        """Whether a good part of the filter's estimate is in its error, as it is once the path has changed."""
        error, _, estimate = self._spectra[:, _VOICE]
        whitened = estimate.conj() / (self._powers[0] + self._powers[2] + 10 * self._noise)[_VOICE]
        votes = (error * whitened).real
        self._votes += votes.sum(), estimate.dot(whitened).real, votes.dot(votes)
        total, possible, variance = self._votes
        # An error that dwarfs the estimate has some other cause.
        error_power, _, estimate_power = self._powers.sum(axis=1)
        return bool(error_power < 5 * estimate_power and abs(total) > max(_WRONG * possible, _SURE * variance**0.5, 3))

    def learn(self, caller: bool) -> None:
        """Follows the share of the echo that the filter leaves. It only creeps under a caller, but never sticks."""
        rate, limit = (_LEARNING_RATE / 10, 2.0) if caller else (_LEARNING_RATE, 2 * _MARGIN)
        rates = rate * self._echo / (self._echo + 10 * self._noise)
        self._mean_left += rates * (_smear(np.minimum(self._heard, limit * self._left)) - self._mean_left)
        self._mean_echo += rates * (self._echo - self._mean_echo)

    def clean(self, caller: bool) -> Samples:
        """The block before the latest. With no caller to spare, all that could be echo is cut down to the noise."""
        unwanted = 1.5 * self._left if caller else 30 * self._left + 3 * self._echo
        gain = np.minimum(np.maximum(self._heard - unwanted, self._noise) / (self._powers[0] + TINY / 100), 1)
        frame = np.fft.irfft(self._spectra[0] * (gain if caller else np.sqrt(gain)), norm="ortho") * self._window
        block: Samples = np.add(self._overlap, frame[: self._block], dtype=np.float32)
        self._overlap = frame[self._block :]
        return block

    def _track_noise(self) -> None:
        heard = _smear(self._heard)
        self._smooth = heard if self._smooth is None else 0.7 * self._smooth + 0.3 * heard
        self._noise = np.minimum(self._noise * 1.02, 1.5 * self._smooth) + TINY / 100
