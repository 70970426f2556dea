"""Scales runs to each other in a way that a minority of changed ions cannot pull."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.detect.patches import CORE, MARGIN, POINTS_PER_PEAK
from warpdiff.detect.stabilise import above_baseline
from warpdiff.filters import running

_CLEAR = 10.0  # times the weakest signal
_FEWEST = 8


def peak_heights(values: Floats, floor: float, voters: Sequence[int]) -> Floats:
    """(peak, run) heights of the peaks that are clear in most runs, from (patch, run,
    time) values.
    """
    height = running(np.maximum, above_baseline(values), 1)
    middle = np.median(height[:, list(voters)], axis=1)
    mean = height[:, list(voters)].mean(axis=1)
    top = (mean == running(np.maximum, mean, POINTS_PER_PEAK)) & (middle > _CLEAR * floor)
    top[1:] &= ~top[:-1]
    time, patch = np.nonzero(top[MARGIN : MARGIN + CORE])
    return height[time + MARGIN, :, patch]


def size_factors(heights: Floats, voters: Sequence[int]) -> Floats:
    """What to multiply each run by, so that the bulk of its peaks match the typical run's."""
    if len(heights) < _FEWEST:
        return np.ones(heights.shape[1])
    logs = np.log(np.maximum(heights, 1e-3 * np.median(heights[:, list(voters)], axis=1)[:, None]))
    offset = np.zeros(heights.shape[1])
    for _ in range(3):
        scaled = (logs - offset)[:, list(voters)]
        # A changed ion varies more across runs than others do, whatever the labels are.
        spread = scaled.std(axis=1)
        steady = spread <= np.median(spread)
        offset = np.median((logs - scaled.mean(axis=1, keepdims=True))[steady], axis=0)
    factors: Floats = np.exp(np.median(offset[list(voters)]) - offset)
    return factors
