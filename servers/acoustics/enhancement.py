"""A small network that estimates, for each band of each frame, how much of the sound is the voice."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from servers.acoustics.files import Floats
from servers.acoustics.pcm import WIDEBAND
from servers.acoustics.spectra import hertz_of_bins

WEIGHTS_FILE = Path(__file__).parent / "trained" / "enhancer.npz"
BANDS = 32
NEIGHBOURS = (-12, -6, -3, -2, -1, 0, 1, 2, 3)
LOOK_AHEAD = max(NEIGHBOURS)
NOISE_PERCENTILES = (20, 50)
# As a share of the loud frames' power. Nothing below it matters.
FLOOR = 1e-7
# Noise is turned down no further than this, in log power, since the models have never heard true silence.
DEEPEST_CUT = -4.6


@cache
def _bands(rate: int) -> Floats:
    """Make, by frequency and band, triangles that sum to one. At 8 kHz the upper bands are empty."""
    centres = np.linspace(np.log1p(100 / 700), np.log1p(WIDEBAND / 2 / 700), BANDS)
    mels = np.log1p(hertz_of_bins(rate) / 700)
    return np.array([np.interp(mels, centres, own) for own in np.eye(BANDS)], np.float32).T


@cache
def _trained() -> list[Floats]:
    with np.load(WEIGHTS_FILE) as stored:
        return [stored[f"arr_{number}"].astype(np.float32) for number in range(len(stored.files))]


def activations(weights: Sequence[Floats], inputs: Floats) -> list[Floats]:
    """Run a network, and give every layer from its inputs on. `weights` has each layer's matrix and then its bias."""
    layers = [inputs]
    for matrix, bias in zip(weights[::2], weights[1::2], strict=True):
        layers.append((np.maximum(layers[-1], 0) if len(layers) > 1 else inputs) @ matrix + bias)
    return layers


class Enhancer:
    """Turns down the noise in power spectra, for the levels of speech and of noise that it finds in `sample`."""

    def __init__(self, sample: Floats, rate: int) -> None:
        self._bands = _bands(rate)
        self._loud = np.float32(np.percentile(sample.sum(axis=1), 95) + 1)
        self._noise = np.percentile(self.levels(sample), NOISE_PERCENTILES, axis=0).astype(np.float32)

    def levels(self, spectra: Floats) -> Floats:
        return np.asarray(np.log(spectra @ self._bands / self._loud + FLOOR))

    def inputs(self, spectra: Floats, first: int, end: int) -> Floats:
        start = max(first + min(NEIGHBOURS), 0)
        above = self.levels(spectra[start : end + LOOK_AHEAD]) - self._noise[0]
        context = above.take(np.arange(first, end)[:, None] + NEIGHBOURS - start, axis=0, mode="clip")
        noise = np.append(self._noise[0] - np.log(FLOOR) / 2, self._noise[1] - self._noise[0])
        rows = [context.reshape(end - first, len(NEIGHBOURS) * BANDS), np.tile(noise, (end - first, 1))]
        return np.asarray(np.hstack(rows) / 3, np.float32)

    def clean(self, spectra: Floats, first: int, end: int) -> Floats:
        """Enhance the frames from `first` up to `end`. It looks at a few on each side."""
        gains = activations(_trained(), self.inputs(spectra, first, end))[-1].clip(DEEPEST_CUT, 0)
        return np.asarray(spectra[first:end] * np.exp(gains @ self._bands.T))
