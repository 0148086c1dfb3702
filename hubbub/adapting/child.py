"""A child's model from adults' alone: the step from men's voices to women's, taken a little further.

The method is that of Hagen, Pellom and Hacioglu, "Generating Synthetic Children's Acoustic Models from Adult Models",
who call it patent-pending. Nothing uses it unless it is asked for.
"""

import numpy as np

from servers.acoustics import mllr, transforms
from servers.acoustics.model import STREAMS
from servers.acoustics.spectra import Band
from servers.acoustics.stock import load_model
from servers.acoustics.transforms import Transform

WARPS = [1.07, 1.14, 1.21]


def child_voices(power: float) -> dict[Band, Transform]:
    return {band: Transform(WARPS, _rows(band, power)) for band in transforms.load("female")}


def _rows(band: Band, power: float) -> np.ndarray:
    men, women = load_model(band), load_model(band)
    rows = transforms.load("female")[band].rows
    mllr.move_means(men, transforms.load("male")[band].rows)
    mllr.move_means(women, rows)
    steps = []
    for stream in range(STREAMS):
        sources, targets = (model.means[:, stream].reshape(-1, rows.shape[2]) for model in (men, women))
        values, vectors = np.linalg.eig(np.linalg.lstsq(sources, targets)[0].T.astype(complex))
        steps.append((vectors * values**power @ np.linalg.inv(vectors)).real)
    return np.asarray(np.array(steps) @ rows, np.float32)
