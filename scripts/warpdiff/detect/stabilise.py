"""Puts intensities on the scale on which the moderated statistic compares them."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.detect.design import Design
from warpdiff.detect.local_shift import shift_locally
from warpdiff.detect.patches import MARGIN
from warpdiff.filters import baseline, running

_KNEE = 10.0  # times the weakest signal: below it noise adds to a peak, and above it multiplies


def above_baseline(values: Floats) -> Floats:
    """(time, run, patch) heights of (patch, run, time) values over each run's own baseline."""
    by_time = np.ascontiguousarray(values.transpose(2, 1, 0))
    return by_time - baseline(by_time, MARGIN // 2)


def stabilise(values: Floats, floor: float, voters: Sequence[int], refine: bool) -> Floats:
    """(time, run, patch) levels, ``log(1 + height / knee)``, whose variance hardly grows with them.

    Each point takes the highest level within one step, so that a peak slightly out of line still
    meets the others.
    """
    height = above_baseline(values)
    height *= np.float32(1 / (_KNEE * floor))
    level = np.log1p(height, out=height)
    if refine:
        level = shift_locally(level, voters)
    return running(np.maximum, level, 1)


def unit_levels(level: Floats, design: Design) -> Floats:
    """(time, unit, patch) levels, with the highest unit or two lowered to the next, labels unseen.

    A stray peak in one run would otherwise hide a marker under it. This takes five units a class,
    and is left out where pairs or covariates may be what makes a unit high.
    """
    units = design.averaging(level.shape[1]).astype(np.float32) @ level
    spare = min(int(min(design.first.sum(), (~design.first).sum())) // 5, 2)
    if spare == 0 or design.covariates.size or design.stratum.any():
        return units
    highest = np.zeros((spare + 1, *units[:, 0].shape), np.float32)
    for unit in range(units.shape[1]):
        passing = units[:, unit]
        for place in highest:
            place[:], passing = np.maximum(place, passing), np.minimum(place, passing)
    return np.minimum(units, highest[-1][:, None], out=units)
