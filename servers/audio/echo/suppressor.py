"""Turns down the echo that the filter leaves, and tells whether anything else is there."""

import numpy as np

from servers.audio.echo.blocks import TINY, Powers, last, powers
from servers.common.pcm import Samples

# Bins are 25 Hz wide at either rate.
_VOICE = slice(6, 150)
_SMEAR = np.array([0.1, 0.2, 0.4, 0.2, 0.1], np.float32)
_REVERBERATION = 0.6
_DISTORTION = 0.03
_MARGIN = 4.0
_SHARE = 0.3
_QUIETEST = 0.01
_MISFIT = 0.25
_OVER = 1.5
_RATE = 0.08


class Suppressor:
    """Works on frames of two blocks, so its output is one block late."""

    def __init__(self, block: int) -> None:
        self._block = block
        self._window = np.sin(np.pi * (np.arange(2 * block, dtype=np.float32) + 0.5) / (2 * block))
        self._frames = np.zeros((3, 2 * block), np.float32)
        self._overlap = np.zeros(block, np.float32)
        self._noise = np.ones(block + 1, np.float32)
        self._smooth: Powers | None = None
        self._echo = np.zeros(block + 1, np.float32)
        self._left_sum = np.full(block + 1, TINY, np.float32)
        self._echo_sum = np.full(block + 1, TINY, np.float32)

    def resume(self, previous: Samples) -> None:
        """Takes over from a stream that was passing untouched."""
        self._overlap = previous * self._window[self._block :] ** 2
        self._echo[:] = 0

    def analyse(self, mic: Samples, error: Samples, misfit: Powers) -> bool:
        """Whether the latest frame holds more than echo and noise."""
        frames = self._frames
        frames[0], frames[1] = last(error, 2 * self._block), last(mic, 2 * self._block)
        frames[2] = frames[1] - frames[0]
        spectra = np.fft.rfft(frames * self._window, norm="ortho")
        error_power, mic_power, echo_power = powers(spectra) * (2 * self._block)
        self._spectrum, self._error_power = spectra[0], error_power + TINY
        # A filter that is wrong adds sound of its own.
        self._heard = heard = np.minimum(error_power, mic_power)
        self._track_noise(heard)
        echo_power = np.convolve(echo_power, _SMEAR, "same") + _DISTORTION * echo_power.sum() / len(echo_power)
        self._echo = np.maximum(echo_power, _REVERBERATION * self._echo)
        self._left = np.maximum(self._echo * self._left_sum / self._echo_sum, _MISFIT * misfit)
        excess = np.maximum(heard - _MARGIN * (self._left + self._noise), 0)[_VOICE].sum()
        self.dbg = (excess, heard[_VOICE].sum(), self._echo[_VOICE].sum(), self._left[_VOICE].sum(), self._noise[_VOICE].sum())
        return bool(excess > _SHARE * heard[_VOICE].sum() + _QUIETEST * self._echo[_VOICE].sum())

    def learn(self, caller: bool) -> None:
        """Follows the share of the echo that the filter leaves."""
        rate = _RATE / 10 if caller else _RATE
        left = np.minimum(self._heard, 2 * _MARGIN * self._left) if not caller else np.minimum(self._heard, 2 * self._left)
        rates = rate * self._echo / (self._echo + 10 * self._noise)
        self._left_sum += rates * (np.convolve(left, _SMEAR, "same") - self._left_sum)
        self._echo_sum += rates * (self._echo - self._echo_sum)

    def clean(self, caller: bool) -> Samples:
        """The block before the latest. With no caller to spare, all that could be echo is cut down to the noise."""
        if caller:
            wanted = np.maximum(self._heard - _OVER * self._left, self._noise)
            gain = np.minimum(wanted / self._error_power, 1)
        else:
            wanted = np.maximum(self._heard - 30 * (self._left + 0.1 * self._echo), self._noise)
            gain = np.sqrt(np.minimum(wanted / self._error_power, 1))
        frame = np.fft.irfft(self._spectrum * gain, norm="ortho") * self._window
        block: Samples = self._overlap + frame[: self._block]
        self._overlap = frame[self._block :]
        return block

    def _track_noise(self, heard: Powers) -> None:
        heard = np.convolve(heard, _SMEAR, "same")
        self._smooth = heard if self._smooth is None else 0.7 * self._smooth + 0.3 * heard
        self._noise = np.minimum(self._noise * 1.02, 1.5 * self._smooth) + TINY
