"""The two G.711 companding laws."""

import numpy as np

from servers.acoustics.pcm import Samples


class Law:
    """A G.711 codec, which codes each sample as the nearest of its 256 levels."""

    def __init__(self, levels: list[int]) -> None:
        self._levels = np.array(levels, np.float32) / np.float32(32768)
        # Stable, so that of mu-law's two zeros the usual 0xFF sorts last and takes silence.
        self._codes = np.argsort(self._levels, kind="stable").astype(np.uint8)
        ordered = self._levels[self._codes]
        self._bounds = (ordered[1:] + ordered[:-1]) / 2

    def decode(self, payload: bytes) -> Samples:
        return self._levels[np.frombuffer(payload, np.uint8)]

    def encode(self, samples: Samples) -> bytes:
        return self._codes[np.searchsorted(self._bounds, samples, side="right")].tobytes()


def _mu_level(code: int) -> int:
    bits = ~code & 0xFF
    size = (((bits & 15) * 8 + 132) << (bits >> 4 & 7)) - 132
    return -size if bits & 0x80 else size


def _a_level(code: int) -> int:
    bits = code ^ 0x55
    segment, step = bits >> 4 & 7, (bits & 15) * 16 + 8
    size = (step + 256) << (segment - 1) if segment else step
    return size if bits & 0x80 else -size


MU_LAW = Law([_mu_level(code) for code in range(256)])
A_LAW = Law([_a_level(code) for code in range(256)])
