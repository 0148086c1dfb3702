"""Names the sound behind a voice, with a mixture of Gaussians for each kind."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from servers.acoustics.files import Floats
from servers.acoustics.mixture import Mixture
from servers.acoustics.spectra import NARROW, cepstra_of, filterbank
from servers.messages.hypotheses import QUIET

MODEL_FILE = Path(__file__).parent / "trained" / "backgrounds.json"
# With the gaps this far below the voice, in the telephone band, it does not matter what is in them.
QUIET_DECIBELS = 33.0
QUIETEST_SHARE = 0.25
# A shorter sound is a word with its ends cut off, and has no gaps to judge by.
FEWEST_FRAMES = 60
_SHAPE_CEPSTRA = 8


@cache
def mixtures() -> dict[str, Mixture]:
    stored = json.loads(MODEL_FILE.read_bytes())["kinds"]
    return {kind: Mixture(*(np.array(part, np.float32) for part in parts)) for kind, parts in stored.items()}


def gaps(spectra: Floats, rate: int) -> tuple[Floats, float]:
    """Describe the quietest frames by spectral shape and rate of change, and give the decibels up to the loud ones."""
    energies = spectra @ filterbank(NARROW, rate) + 1
    levels = 10 * np.log10(energies.sum(axis=1))
    cepstra = cepstra_of(energies)
    changes = np.abs(cepstra - np.roll(cepstra, 3, axis=0))
    features = np.column_stack([cepstra[:, 1:_SHAPE_CEPSTRA], changes[:, 0], changes[:, 1:].mean(axis=1)])
    quietest = levels <= np.quantile(levels, QUIETEST_SHARE)
    return features[quietest], float(np.percentile(levels, 95) - levels[quietest].mean())


def classify(spectra: Floats, rate: int) -> str:
    features, depth = gaps(spectra, rate)
    if depth >= QUIET_DECIBELS or len(spectra) < FEWEST_FRAMES:
        return QUIET
    return max(mixtures(), key=lambda kind: float(mixtures()[kind].explain(features)[1].sum()))
