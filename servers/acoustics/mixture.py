"""A mixture of Gaussians with diagonal covariance."""

from typing import NamedTuple

import numpy as np

from servers.acoustics.files import Floats


class Mixture(NamedTuple):
    weights: Floats
    means: Floats
    variances: Floats

    def explain(self, points: Floats) -> tuple[Floats, Floats]:
        """Give each Gaussian's share in each point, and each point's log likelihood."""
        precisions = 1 / self.variances
        constants = np.log(self.weights) + (np.log(precisions / (2 * np.pi)) - self.means**2 * precisions).sum(1) / 2
        logs = points @ (self.means * precisions).T - points**2 @ (precisions / 2).T + constants
        best = logs.max(axis=1, keepdims=True)
        shares = np.exp(np.maximum(logs - best, -30))
        total = shares.sum(axis=1, keepdims=True)
        return shares / total, (best + np.log(total))[:, 0]


def summarise(many: Mixture, count: int, rounds: int = 6) -> Mixture:
    """Fit `count` Gaussians to many by expectation maximisation. Points are Gaussians of little variance."""
    spread = many.means.var(axis=0) + many.variances.mean(axis=0)
    starts = np.argsort(many.means[:, 0])[(np.arange(count) * 2 + 1) * len(many.means) // (2 * count)]
    few = Mixture(np.full(count, 1 / count, np.float32), many.means[starts], np.tile(spread / 2, (count, 1)))
    for _ in range(rounds):
        shares = few.explain(many.means)[0] * many.weights[:, None]
        weights = shares.sum(axis=0)
        shares /= weights
        means = shares.T @ many.means
        few = Mixture(weights, means, shares.T @ (many.means**2 + many.variances) - means**2)
    return few
