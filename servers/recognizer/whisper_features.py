"""The log-mel spectrogram that Whisper was trained on."""

from functools import cache

import numpy as np

from servers.acoustics.files import Floats
from servers.acoustics.pcm import WIDEBAND, Samples

FRAMES_PER_SECOND = 100
_WINDOW = 400
_STEP = WIDEBAND // FRAMES_PER_SECOND
# In powers of ten below the loudest band.
_RANGE = 8
# Slaney's mel scale is linear up to 1 kHz, which is 15 mels, and logarithmic above.
_KNEE_HERTZ, _KNEE_MELS, _LOG_STEP = 1000, 15, np.log(6.4) / 27


def log_mel(samples: Samples, seconds: int, bands: int) -> Floats:
    """Give the features of 16 kHz sound by band and frame, with silence after it to make up `seconds`."""
    padded = np.pad(np.pad(samples, (0, _WINDOW)), (_WINDOW // 2, 0), "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_STEP][: seconds * FRAMES_PER_SECOND]
    power = np.abs(np.fft.rfft(frames * np.hanning(_WINDOW + 1)[:-1])) ** 2
    energies = np.zeros((bands, seconds * FRAMES_PER_SECOND), np.float32)
    energies[:, : len(frames)] = _filters(bands) @ power.T
    logs = np.log10(np.maximum(energies, 1e-10))
    return np.asarray((np.maximum(logs, logs.max() - _RANGE) + 4) / 4, np.float32)


@cache
def _filters(bands: int) -> Floats:
    mels = np.linspace(0, _KNEE_MELS + np.log(WIDEBAND / 2 / _KNEE_HERTZ) / _LOG_STEP, bands + 2)
    edges = _KNEE_HERTZ * np.where(mels < _KNEE_MELS, mels / _KNEE_MELS, np.exp(_LOG_STEP * (mels - _KNEE_MELS)))
    low, middle, high = edges[:-2, None], edges[1:-1, None], edges[2:, None]
    hertz = np.fft.rfftfreq(_WINDOW, 1 / WIDEBAND)
    slopes = np.minimum((hertz - low) / (middle - low), (high - hertz) / (high - middle))
    return np.asarray(np.maximum(slopes, 0) * 2 / (high - low), np.float32)
