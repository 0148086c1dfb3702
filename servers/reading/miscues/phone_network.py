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


def network_inputs(features: Floats, frames: Indices, phone_scores: Floats) -> Floats:
    """Gather the inputs: a frame with its slopes, the cepstra around it, and the reader's own model's phone scores."""
    around = features[np.clip(frames[:, None] + NEIGHBOURS, 0, len(features) - 1), :CEPSTRA]
    return np.hstack(
        [features[frames] / 12, around.reshape(len(frames), -1) / 12, np.maximum(phone_scores, -16) / 5 + 1]
    )


def log_chances(weights: Sequence[Floats], inputs: Floats) -> Floats:
    """Give the network's log probabilities, by frame and phone."""
    scores = activations(weights, inputs)[-1]
    scores = scores - scores.max(axis=1, keepdims=True)
    return np.asarray(scores - np.log(np.exp(scores).sum(axis=1, keepdims=True)))


def doubts(weights: Sequence[Floats], features: Floats, frames: Indices, phone_scores: Floats) -> Floats:
    """Tell how far each phone is below the likeliest in each frame. With no `weights`, nothing is doubted."""
    if not weights:
        return np.zeros_like(phone_scores)
    chances = log_chances(weights, network_inputs(features, frames, phone_scores))
    return np.asarray(np.minimum(chances.max(axis=1, keepdims=True) - chances, MOST_DOUBT))


def free_phones(chances: Floats) -> list[int]:
    """The likeliest string of phones, with no word to go by."""
    scores, rows = np.zeros(chances.shape[1], np.float32), []
    for frame in chances:
        scores = np.maximum(scores, scores.max() - PHONE_COST) + frame
        rows.append(scores)
    phones = [int(scores.argmax())]
    for earlier in rows[-2::-1]:
        if earlier[phones[-1]] < earlier.max() - PHONE_COST:
            phones.append(int(earlier.argmax()))
    return phones[::-1]
