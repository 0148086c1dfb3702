"""Arithmetic on the canceller's 20 ms blocks, and on buffers of the last few."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.pcm import Samples

BLOCKS_PER_SECOND = 50
# The power of 16-bit rounding noise. It also keeps divisions finite.
TINY = 1e-10
# Playback below this power leaves no echo that matters.
AUDIBLE = 1e-7

# Single precision throughout, though numpy's types call every transform double.
Spectrum = NDArray[np.complexfloating[Any, Any]]
Powers = NDArray[np.floating[Any]]


def power(samples: Samples) -> float:
    return float(samples.dot(samples)) / len(samples)


def powers(spectrum: Spectrum) -> Powers:
    sizes: Powers = np.abs(spectrum)
    sizes *= sizes
    return sizes


def push(history: NDArray[np.generic], newest: NDArray[np.generic]) -> None:
    """Adds at the end, and drops as much from the start."""
    history[: -len(newest)] = history[len(newest) :]
    history[-len(newest) :] = newest


def last(history: Samples, count: int, ago: int = 0) -> Samples:
    end = len(history) - ago
    return history[end - count : end]
