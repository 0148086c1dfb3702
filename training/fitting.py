"""The two learners that the shipped models use: logistic regression, and a small network trained by Adam."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from servers.acoustics.enhancement import activations
from servers.acoustics.files import Floats

# On standardised features. It is strong, so that no weight is there only to cancel another.
PENALTY = 10.0

Examples = list[tuple[dict[str, float], bool]]


def regress(found: Examples) -> dict[str, float]:
    """Logistic regression by Newton's method."""
    names = list(found[0][0])
    values, right = np.array([[own[name] for name in names] for own, _ in found]), np.array([ok for _, ok in found])
    mean, spread = values.mean(axis=0), values.std(axis=0) + 1e-9
    inputs = np.column_stack([(values - mean) / spread, np.ones(len(values))])
    weights, penalty = np.zeros(len(names) + 1), np.diag([PENALTY] * len(names) + [1e-6])
    for _ in range(20):
        chances = 1 / (1 + np.exp(-inputs @ weights))
        curvature = inputs.T * (chances * (1 - chances)) @ inputs + penalty
        weights += np.linalg.solve(curvature, inputs.T @ (right - chances) - penalty @ weights)
    slopes = weights[:-1] / spread
    return dict(zip([*names, "bias"], np.append(slopes, weights[-1] - slopes @ mean).round(4).tolist(), strict=True))


class Network:
    """`weights` has each layer's matrix and then its bias."""

    def __init__(self, sizes: Sequence[int], random: np.random.Generator) -> None:
        self.weights: list[Floats] = []
        for before, after in pairwise(sizes):
            matrix = random.normal(0, before**-0.5, (before, after)).astype(np.float32)
            self.weights += matrix, np.zeros(after, np.float32)
        self._means, self._squares = ([np.zeros_like(part) for part in self.weights] for _ in range(2))

    def step(self, inputs: Floats, error_of: Callable[[Floats], Floats], rate: float) -> float:
        """`error_of` gives the loss's slope at the outputs. Returns its mean square."""
        *layers, outputs = activations(self.weights, inputs)
        error = error_of(outputs)
        loss, gradients = float(np.mean(error**2)), list[Floats]()
        for depth, layer in reversed(list(enumerate(layers))):
            gradients[:0] = (np.maximum(layer, 0) if depth else layer).T @ error, error.sum(axis=0)
            if depth:
                error = error @ self.weights[2 * depth].T * (layer > 0)
        for part, gradient, mean, square in zip(self.weights, gradients, self._means, self._squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            part -= rate * mean / (np.sqrt(square) + 1e-6)
        return loss
