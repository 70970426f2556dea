"""Scales runs to each other: by their steadiest peaks, or by internal standards."""

import numpy as np

from warpdiff.arrays import Floats, Ints
from warpdiff.features.table import Features, log_areas
from warpdiff.runs import MzGrid

_FEWEST = 8  # features; with fewer, one marker would move the scale
_STEADY = 0.4  # of the features; it leaves room for half of them to change
_ROUNDS = 12
_CLEAR = 5.0  # blank areas; a weaker feature loses too much of its peak to say how much there was


def steadiest_factors(
    features: Features, blank_area: Floats, broad: int, samples: list[int]
) -> Floats:
    """``size_factors`` of the clear peaks. ``broad`` is the scale of what is no peak."""
    typical = np.median(np.nan_to_num(features.areas[:, samples]), axis=1)
    clear = np.flatnonzero(typical > _CLEAR * blank_area)
    # The solvent's background says nothing of the amount of sample, but infusion has no peaks.
    peaks = clear[features.scale[clear] < broad]
    rows = peaks if len(peaks) >= len(clear) / 10 else clear
    return size_factors(log_areas(features.areas[rows], blank_area[rows] / 100), samples)


def size_factors(logs: Floats, samples: list[int]) -> Floats:
    """What to multiply each run by, from the (feature, run) log areas of clear features.

    A changed ion varies more across the ``samples`` than others do, whatever the labels are. So
    the runs are matched on the steadiest ions, which are chosen anew in each round.
    """
    if len(logs) < _FEWEST:
        return np.ones(logs.shape[1])
    apart = logs - logs[:, samples].mean(axis=1, keepdims=True)
    offset = np.median(apart, axis=0)
    for _ in range(_ROUNDS):
        spread = (apart - offset)[:, samples].std(axis=1)
        offset = np.median(apart[spread <= np.quantile(spread, _STEADY)], axis=0)
    return np.exp(np.median(offset[samples]) - offset)


def find_standards(features: Features, grid: MzGrid, mz: Floats, rt: Floats, reach: float) -> Ints:
    """The largest feature at each ``mz``, within ``reach`` of any ``rt``; or -1."""
    size, found = np.nansum(features.areas, axis=1), np.full(len(mz), -1)
    for number, (own, time) in enumerate(zip(mz, rt, strict=True)):
        near = (np.abs(features.mz - own) <= grid.width_at(own)) & ~(
            np.abs(features.rt - time) > reach
        )
        if near.any():
            found[number] = np.flatnonzero(near)[size[near].argmax()]
    return found


def standard_factors(areas: Floats, samples: list[int]) -> Floats:
    """From the (standard, run) areas: by their median, and NaN for a run that shows none."""
    logs = np.ma.masked_invalid(np.log(np.where(areas > 0, areas, np.nan), dtype=np.float64))
    offset = np.ma.median(logs - np.ma.median(logs[:, samples], axis=1)[:, None], axis=0)
    factors: Floats = np.ma.filled(np.ma.exp(np.ma.median(offset[samples]) - offset), np.nan)
    return factors
