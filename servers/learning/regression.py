"""Softmax regression, fitted by L-BFGS. It is here because scikit-learn would add 100 MB to every process."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

_REMEMBERED_STEPS = 8
_LEAST_GAIN = 1e-5


def softmax(scores: Floats) -> Floats:
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(powers / powers.sum(axis=-1, keepdims=True), np.float32)


def fit(inputs: Floats, labels: NDArray[np.int64], offsets: Floats, penalty: float, most_steps: int = 100) -> Floats:
    """Find the weights for which `softmax(inputs @ weights + offsets)` best predicts the labels.

    `offsets` is what is believed before any learning: a row for each input, or one for all, with a column for each
    label. `penalty` pulls the weights to zero, and so the predictions to that belief.
    """
    rows = np.arange(len(labels))

    def loss_and_slope(weights: Floats) -> tuple[float, Floats]:
        errors = softmax(inputs @ weights + offsets)
        loss = -np.log(errors[rows, labels] + 1e-30).sum(dtype=float) + penalty / 2 * np.vdot(weights, weights)
        errors[rows, labels] -= 1
        return float(loss), inputs.T @ errors + np.float32(penalty) * weights

    return minimise(loss_and_slope, np.zeros((inputs.shape[1], offsets.shape[-1]), np.float32), most_steps)


def minimise(loss_and_slope: Callable[[Floats], tuple[float, Floats]], point: Floats, most_steps: int) -> Floats:
    """Go downhill from a point of a convex function."""
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED_STEPS)
    loss, slope = loss_and_slope(point)
    for _ in range(most_steps):
        step = -_newton_step(slope, history)
        for _ in range(20):
            new_loss, new_slope = loss_and_slope(point + step)
            if new_loss <= loss + 1e-4 * np.vdot(slope, step):
                break
            step /= 2
        if loss - new_loss <= _LEAST_GAIN * loss:
            break
        if np.vdot(step, new_slope - slope) > 0:
            history.append((step, new_slope - slope))
        point, loss, slope = point + step, new_loss, new_slope
    return point


def _newton_step(slope: Floats, history: deque[tuple[Floats, Floats]]) -> Floats:
    """Divide a slope by the curvature, as the last steps and the changes of slope over them show it."""
    if not history:
        return np.asarray(slope / max(1.0, float(np.linalg.norm(slope))), np.float32)
    direction = slope.copy()
    shares = []
    for step, change in reversed(history):
        shares.append(np.vdot(step, direction) / np.vdot(step, change))
        direction -= shares[-1] * change
    step, change = history[-1]
    direction *= np.vdot(step, change) / np.vdot(change, change)
    for (step, change), share in zip(history, reversed(shares), strict=True):
        direction += (share - np.vdot(change, direction) / np.vdot(step, change)) * step
    return direction
