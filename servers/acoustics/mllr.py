"""Maximum likelihood linear regression: moves a model's Gaussians towards some speakers or some channel.

Each class of phones has its own transform, drawn towards the one for all speech, so a little speech is enough.
"""

import numpy as np
from numpy.typing import NDArray

from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import CEPSTRA, STREAMS, AcousticModel, batches
from servers.english.recognition import PHONE_CLASSES

Doubles = NDArray[np.float64]

# How many frames a transform's starting point counts for.
PRIOR_FRAMES = 100.0
CLASS_PRIOR_FRAMES = 1000.0


def move_means(model: AcousticModel, rows: Floats) -> None:
    """Apply a transform. By class, stream and dimension, `rows` has what takes a mean and a 1 to the new mean.

    Variances are left alone: fitted to clean speech they shrink, and the model then fails in noise.
    """
    means = _extended(model.means) @ rows[_classes(model)].swapaxes(2, 3)
    model.set_gaussians(means.astype(np.float32), model.variances)


class Statistics:
    """What a transform is estimated from: by phone, stream and Gaussian, the count and the sum of its frames."""

    def __init__(self, model: AcousticModel) -> None:
        self._model = model
        self.moments: Doubles = np.zeros((*model.means.shape[:3], 1 + CEPSTRA))

    def add(self, features: Floats, senones: Indices) -> None:
        model, phones = self._model, self._model.phone_of[senones]
        shares = model.weights(senones)
        for frames in batches(len(features)):
            densities = model.densities(features[frames])
            shares[frames] *= densities[:, np.arange(densities.shape[1]), phones[frames]].swapaxes(0, 1)
        shares /= shares.sum(axis=2, keepdims=True)
        streams = features.reshape(-1, STREAMS, CEPSTRA)
        powers = np.concatenate([np.ones((len(streams), STREAMS, 1)), streams], axis=2)
        for phone in np.unique(phones):
            own = phones == phone
            self.moments[phone] += shares[own].transpose(1, 2, 0) @ powers[own].swapaxes(0, 1)


def estimate(stock: AcousticModel, statistics: Statistics) -> Floats:
    """Estimate the rows for `stock` that make the frames likeliest. A transformed model may have aligned them."""
    classes = _classes(stock)
    speech = classes != len(PHONE_CLASSES) - 1
    unchanged = np.broadcast_to(np.eye(CEPSTRA, CEPSTRA + 1), (STREAMS, CEPSTRA, CEPSTRA + 1))
    overall = _solve(stock, statistics, speech, unchanged, PRIOR_FRAMES)
    members = [classes == number for number in range(len(PHONE_CLASSES))]
    return np.array([_solve(stock, statistics, phones, overall, CLASS_PRIOR_FRAMES) for phones in members], np.float32)


def _classes(model: AcousticModel) -> Indices:
    numbers = {phone: number for number, names in enumerate(PHONE_CLASSES) for phone in names.split()}
    return np.array([numbers[phone] for phone in model.phones])


def _extended(means: Floats) -> Doubles:
    return np.concatenate([means, np.ones((*means.shape[:-1], 1))], axis=-1)


def _solve(
    stock: AcousticModel, statistics: Statistics, phones: NDArray[np.bool_], prior: Doubles, prior_frames: float
) -> Doubles:
    """Fit one transform. The prior counts as frames, spread over the Gaussians, that lie where it would put them."""
    means, moments = _extended(stock.means[phones]), statistics.moments[phones]
    each = prior_frames / (means.shape[0] * means.shape[2])
    counts = moments[..., :1] + each
    sums = moments[..., 1:] + each * (means @ prior.swapaxes(1, 2))
    precisions = 1 / np.maximum(stock.variances[phones], 1)
    spread = np.einsum("psgd,psgi,psgj->sdij", counts * precisions, means, means, optimize=True)
    pull = np.einsum("psgd,psgi->sdi", sums * precisions, means)
    return np.asarray(np.linalg.solve(spread, pull[..., None])[..., 0])
