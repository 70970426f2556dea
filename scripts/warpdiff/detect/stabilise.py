"""Puts intensities on the scale on which the moderated statistic compares them."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.detect.local_shift import shift_locally
from warpdiff.detect.patches import MARGIN
from warpdiff.filters import baseline, running

_FLOORS = 10.0  # the scale turns from linear to logarithmic at this many times the weakest signal


def above_baseline(values: Floats) -> tuple[Floats, Floats]:
    """(time, run, patch) heights of (patch, run, time) values, and the baselines under them."""
    by_time = np.ascontiguousarray(values.transpose(2, 1, 0))
    under = baseline(by_time, MARGIN // 2)
    return by_time - under, under


def stabilise(values: Floats, floor: float, voters: Sequence[int], refine: bool) -> Floats:
    """(time, run, patch) levels: ``log(1 + height / knee)``, with heights above each run's baseline.

    The knee rises with the baseline that the runs share, since noise does. Each point then takes the
    highest level within one step, so that a peak slightly out of line still meets the others.
    """
    height, under = above_baseline(values)
    height /= under[:, list(voters)].mean(axis=1, keepdims=True) + np.float32(_FLOORS * floor)
    level = np.log1p(height, out=height)
    if refine:
        level = shift_locally(level, voters)
    return running(np.maximum, level, 1)
