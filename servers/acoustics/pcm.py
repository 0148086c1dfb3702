"""Sound in frames is 16-bit little-endian mono. In memory it is float32 from -1 to 1."""

import numpy as np
import soxr
from numpy.typing import NDArray

Samples = NDArray[np.float32]

WIDEBAND, NARROWBAND = 16000, 8000


def from_bytes(pcm: bytes) -> Samples:
    return np.frombuffer(pcm, "<i2").astype(np.float32) / np.float32(32768)


def to_bytes(samples: Samples) -> bytes:
    # For a block of a live call, np.clip costs more than all the rest.
    return np.maximum(np.minimum(np.rint(samples * 32768), 32767), -32768).astype("<i2").tobytes()


def resample(samples: Samples, rate: int, new_rate: int) -> Samples:
    return samples if rate == new_rate else np.asarray(soxr.resample(samples, rate, new_rate), np.float32)


def silence(seconds: float, rate: int) -> Samples:
    return np.zeros(round(seconds * rate), np.float32)


def block_levels(samples: Samples, block: int) -> Samples:
    """The RMS of each whole block."""
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    return np.asarray(np.sqrt(np.mean(blocks * blocks, axis=1)), np.float32)
