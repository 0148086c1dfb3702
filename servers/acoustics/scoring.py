"""Frame likelihoods for just the senones that a search needs."""

from itertools import pairwise

import numpy as np

from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import STREAMS, AcousticModel, batches

# A pause may hold any sound at all, at this cost a frame. It takes up clatter, and speech that no word matches.
STRAY_SOUND_COST = 8.0


class Scorer:
    def __init__(self, model: AcousticModel, senones: Indices) -> None:
        self._model = model
        self._used = used = np.union1d(senones, model.plain_senones)
        self._plain = self.columns(model.plain_senones)
        self._staying = model.staying[used]
        self._weights = model.weights(used).transpose(1, 2, 0)
        # Of each column.
        self.phones: Indices = model.phone_of[used]
        bounds = np.searchsorted(self.phones, np.arange(len(model.phones) + 1)).tolist()
        self._spans = [slice(*span) for span in pairwise(bounds)]

    def columns(self, senones: Indices) -> Indices:
        """Find each senone's column in the scores."""
        return np.searchsorted(self._used, senones)

    def scores(self, features: Floats) -> Floats:
        """Give, by frame and column, the log likelihood ratio against the best phone of that frame, out of any context.

        That competitor is a free loop of phones, which puts every model, voice and channel on one scale.
        """
        scores = np.empty((len(features), len(self._staying)), np.float32)
        for frames in batches(len(features)):
            densities = self._model.densities(features[frames])
            mixed = np.empty((STREAMS, densities.shape[1], len(self._staying)), np.float32)
            for phone, span in enumerate(self._spans):
                np.matmul(densities[:, :, phone], self._weights[:, :, span], out=mixed[:, :, span])
            np.log(mixed[0] * mixed[1] * mixed[2], out=scores[frames])
        scores -= scores[:, self._plain.ravel()].max(axis=1, keepdims=True)
        pause = self._plain[self._model.silence]
        scores[:, pause] = np.maximum(scores[:, pause], -STRAY_SOUND_COST)
        return np.add(scores, self._staying, out=scores)
