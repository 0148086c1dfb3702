"""The formats of a call's sound. A line keeps its rate, so each serves both rates: a call may change its format."""

from typing import Protocol

import numpy as np
from G722 import G722

from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.audio.g711 import A_LAW, MU_LAW, Law

# As SDP names them. G.722's clock runs at 8000 Hz like the others', though its sound is at 16000 Hz.
PCMU, PCMA, WIDE = "PCMU/8000", "PCMA/8000", "G722/8000"
RATES = {PCMU: NARROWBAND, PCMA: NARROWBAND, WIDE: WIDEBAND}

_LAWS = {PCMU: MU_LAW, PCMA: A_LAW}
_G722_BITS_PER_SECOND = 64000
# A low-pass filter for the lower half of the band. A resampler's blocks vary in length, and these must not.
_HALF_BAND = (np.sinc(np.arange(-31, 32) / 2) * np.kaiser(63, 6) / 2).astype(np.float32)


class Codec(Protocol):
    def decode(self, payload: bytes) -> Samples: ...

    def encode(self, samples: Samples) -> bytes: ...


def codec_for(name: str, rate: int) -> Codec:
    """Make one call's codec, for a line at this rate."""
    if name == WIDE:
        return _G722(rate)
    return _LAWS[name] if rate == NARROWBAND else _WidenedLaw(_LAWS[name])


class _G722:
    def __init__(self, rate: int) -> None:
        # It has separate states for the two directions.
        self._coder = G722(rate, _G722_BITS_PER_SECOND, use_numpy=False)

    def decode(self, payload: bytes) -> Samples:
        return np.array(self._coder.decode(payload), np.float32) / np.float32(32768)

    def encode(self, samples: Samples) -> bytes:
        return bytes(self._coder.encode(np.frombuffer(pcm.to_bytes(samples), "<i2")))


class _WidenedLaw:
    def __init__(self, law: Law) -> None:
        self._law, self._heard, self._played = law, _LowPass(), _LowPass()

    def decode(self, payload: bytes) -> Samples:
        spaced = np.zeros(2 * len(payload), np.float32)
        spaced[::2] = 2 * self._law.decode(payload)
        return np.clip(self._heard.filter(spaced), -1, 1)

    def encode(self, samples: Samples) -> bytes:
        return self._law.encode(self._played.filter(samples)[::2])


class _LowPass:
    def __init__(self) -> None:
        self._past = np.zeros(len(_HALF_BAND), np.float32)

    def filter(self, samples: Samples) -> Samples:
        sound = np.concatenate([self._past, samples])
        self._past = sound[len(samples) :]
        return np.asarray(np.convolve(sound, _HALF_BAND, "valid")[1:], np.float32)
