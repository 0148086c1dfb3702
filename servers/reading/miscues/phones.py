"""A second opinion on each frame's phone, from a small network that was trained on children who read rightly."""

from collections.abc import Sequence

import numpy as np

from servers.acoustics.enhancement import activations
from servers.acoustics.files import Floats, Indices
from servers.acoustics.model import CEPSTRA

NEIGHBOURS = np.array([-12, -8, -5, -3, -1, 1, 3, 5, 8, 12])
# A new phone has to gain this much, in log probability summed over its frames.
PHONE_COST = 8.0
# The network is often wrong, so its word against a phone counts for no more than this in a frame.
MOST_DOUBT = 7.0


def network_inputs(features: Floats, frames: Indices, rivals: Floats) -> Floats:
    """The frame with its slopes, the cepstra around it, and what the reader's own acoustic model makes of it."""
    around = features[np.clip(frames[:, None] + NEIGHBOURS, 0, len(features) - 1), :CEPSTRA]
    return np.hstack([features[frames] / 12, around.reshape(len(frames), -1) / 12, np.maximum(rivals, -16) / 5 + 1])


def log_chances(weights: Sequence[Floats], inputs: Floats) -> Floats:
    """By frame and phone."""
    scores = activations(weights, inputs)[-1]
    scores = scores - scores.max(axis=1, keepdims=True)
    return np.asarray(scores - np.log(np.exp(scores).sum(axis=1, keepdims=True)))


def doubts(weights: Sequence[Floats], features: Floats, frames: Indices, rivals: Floats) -> Floats:
    """By frame and phone, how far it is below the likeliest. With no `weights`, nothing is doubted."""
    if not weights:
        return np.zeros_like(rivals)
    chances = log_chances(weights, network_inputs(features, frames, rivals))
    return np.asarray(np.minimum(chances.max(axis=1, keepdims=True) - chances, MOST_DOUBT))


def free_phones(chances: Floats) -> list[int]:
    """The likeliest string of phones, with no word to go by."""
    scores, rows = np.zeros(chances.shape[1], np.float32), []
    for frame in chances:
        rows.append(scores := np.maximum(scores, scores.max() - PHONE_COST) + frame)
    phones = [int(scores.argmax())]
    for earlier in rows[-2::-1]:
        if earlier[phones[-1]] < earlier.max() - PHONE_COST:
            phones.append(int(earlier.argmax()))
    return phones[::-1]
