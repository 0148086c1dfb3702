"""What a telephone line does to wideband sound, for training and testing on it."""

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, Samples
from servers.audio.g711 import MU_LAW

# The pass band of G.712, and where it has died away on each side.
_HERTZ, _GAINS = (180, 300, 3400, 3800), (0, 1, 1, 0)


def by_telephone(samples: Samples, rate: int) -> Samples:
    """Band-limit and compand sound to 8 kHz. Sound at that rate is taken to have come by telephone already."""
    if rate == NARROWBAND or not len(narrow := pcm.resample(samples, rate, NARROWBAND)):
        return samples
    gains = np.interp(np.fft.rfftfreq(len(narrow), 1 / NARROWBAND), _HERTZ, _GAINS)
    return MU_LAW.decode(MU_LAW.encode(np.fft.irfft(np.fft.rfft(narrow) * gains, len(narrow)).astype(np.float32)))
