"""How far confidences are from the truth."""

from collections.abc import Sequence

import numpy as np


def area_under_curve(chances: Sequence[float], right: Sequence[bool]) -> float:
    """How often a right one has more confidence than a wrong one, with ties counting half. NaN without both."""
    values, is_right = np.array(chances), np.array(right)
    if is_right.all() or not is_right.any():
        return float("nan")
    return float((np.sign(values[is_right, None] - values[~is_right]).mean() + 1) / 2)


def calibration_error(chances: Sequence[float], right: Sequence[bool]) -> float:
    """The mean gap between confidence and the share that is right, over ten equal ranges of confidence."""
    ranges = np.minimum(np.array(chances) * 10, 9).astype(int)
    return float(np.abs(np.bincount(ranges, np.subtract(chances, right))).sum() / len(chances))
