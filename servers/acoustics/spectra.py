"""From sound to mel energies, and from those to the features that the models were trained on."""

from functools import cache
from typing import NamedTuple

import numpy as np

from servers.acoustics.files import Floats
from servers.acoustics.model import CEPSTRA
from servers.acoustics.pcm import Samples

FRAMES_PER_SECOND = 100
_WINDOW_SECONDS = 0.025625
_TRANSFORM_SECONDS = 0.032
_PRE_EMPHASIS = 0.97
_LOWEST_HERTZ = 130
_LIFTER = 22
# A warp is linear over this much of the band, and then bends to end where the sound does.
_LINEAR_SHARE = 0.8


class Band(NamedTuple):
    name: str
    highest_hertz: int
    filters: int


WIDE, NARROW = Band("wideband", 6800, 25), Band("narrowband", 3700, 20)


def power_spectra(samples: Samples, rate: int) -> Floats:
    """Give the power spectrum of every whole frame, with samples counted in 16-bit steps."""
    window, step, size = round(_WINDOW_SECONDS * rate), rate // FRAMES_PER_SECOND, round(_TRANSFORM_SECONDS * rate)
    if len(samples) < window:
        return np.zeros((0, size // 2 + 1), np.float32)
    before = np.append(np.float32(0), samples[:-1])
    frames = np.lib.stride_tricks.sliding_window_view(samples - _PRE_EMPHASIS * before, window)[::step]
    spectra = np.fft.rfft(frames * (32768 * np.hamming(window)).astype(np.float32), size)
    return np.asarray(spectra.real**2 + spectra.imag**2, np.float32)


def hertz_of_bins(rate: int) -> Floats:
    return np.asarray(np.arange(round(_TRANSFORM_SECONDS * rate) // 2 + 1) / _TRANSFORM_SECONDS, np.float32)


@cache
def filterbank(band: Band, rate: int, warp: float = 1.0) -> Floats:
    """Make mel filters, by frequency and filter. A `warp` above 1 moves them up, to suit a shorter vocal tract."""
    mels = np.linspace(np.log1p(_LOWEST_HERTZ / 700), np.log1p(band.highest_hertz / 700), band.filters + 2)
    hertz, edges = hertz_of_bins(rate), 700 * np.expm1(mels)
    if warp == 1:
        edges = np.round(edges / hertz[1]) * hertz[1]
    else:
        has_room = rate > 2.2 * band.highest_hertz
        top = min(band.highest_hertz * max(warp, 1), 0.495 * rate) if has_room else band.highest_hertz
        knee = _LINEAR_SHARE * min(band.highest_hertz, top / warp)
        edges = np.interp(edges, [0, knee, band.highest_hertz], [0, knee * warp, top])
    low, middle, high = edges[:-2], edges[1:-1], edges[2:]
    slopes = np.minimum((hertz[:, None] - low) / (middle - low), (high - hertz[:, None]) / (high - middle))
    return np.asarray(np.maximum(slopes, 0) * 2 / (high - low), np.float32)


def cepstra_of(energies: Floats) -> Floats:
    return np.asarray(np.log(energies + 1e-4) @ _cosines(energies.shape[1]))


def with_slopes(cepstra: Floats) -> Floats:
    """Add to each frame its deltas and delta-deltas."""
    c = np.concatenate([*[cepstra[:1]] * 3, cepstra, *[cepstra[-1:]] * 3])
    return np.hstack([cepstra, c[5:-1] - c[1:-5], c[6:] - c[2:-4] - c[4:-2] + c[:-6]])


@cache
def _cosines(filters: int) -> Floats:
    orders = np.arange(CEPSTRA)
    cosines = np.cos(np.pi * orders * (np.arange(filters)[:, None] + 0.5) / filters) * np.sqrt(2 / filters)
    cosines[:, 0] = np.sqrt(1 / filters)
    return np.asarray(cosines * (1 + _LIFTER / 2 * np.sin(np.pi * orders / _LIFTER)), np.float32)
