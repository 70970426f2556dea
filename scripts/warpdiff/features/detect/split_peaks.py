"""Mends what the pooled signal shows as several regions though it is one ion's peak."""

import numpy as np

from warpdiff.features.scales import POINTS_PER_PEAK, Scales
from warpdiff.features.table import Features
from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Bools, Floats, Ints, correlation, ranges
from warpdiff.signal.windows import REACH

_FARTHEST = 5 * POINTS_PER_PEAK  # between two tops; one window holds no more
_BOTH = 0.08  # of the lesser top: how much of a second peak noise may feign
_OPPOSED = -0.3  # the correlation that one moved run in forty gives, among ordinary variation
_FOLLOWS, _COPIES = 0.75, 0.9  # correlations that noise leaves to a weak and a strong part
# A lesser peak that keeps its ratio to a higher one is part of it below this share of its height:
_BUMP = 0.5  # if they touch,
_ECHO = 0.3  # or if they lie apart.
_RATIO_SD = 0.1  # between the parts of one peak, beyond counting noise


def _neighbours(features: Features, seconds: float) -> tuple[Ints, Ints]:
    """Return the earlier and the later of each two narrow peaks of one m/z within ``seconds``."""
    one, other = ranges(*features.mz.searchsorted((features.mz_low, features.mz_high)))
    gap = features.rt[other] - features.rt[one]
    near = (gap != 0) & (np.abs(gap) <= seconds)
    near &= (features.scale[one] == 0) & (features.scale[other] == 0)
    pairs = np.where(gap > 0, one * len(features) + other, other * len(features) + one)
    return np.divmod(np.unique(pairs[near]), max(len(features), 1))


def is_fringe(features: Features, scales: Scales) -> Bools:
    """Return whether each region is only the pedestal, tail or m/z scatter of a higher peak.

    It then adjoins that peak, on another scale or just beside it in m/z, and follows its areas.
    """
    width = scales.study.grid.width_at(features.mz)
    top = features.top
    peak, other = ranges(*features.mz.searchsorted(features.mz + np.outer([-1.5, 1.5], width)))
    beside = np.abs(features.mz[other] - features.mz[peak]) > width[peak] / 3
    near = (features.scale[other] > features.scale[peak]) & (top[other] < top[peak])
    near |= (beside | (features.scale[other] < features.scale[peak])) & (top[other] < top[peak] / 2)
    near &= features.rt_start[other] <= features.rt_end[peak] + scales.study.peak_width
    near &= features.rt_start[peak] <= features.rt_end[other] + scales.study.peak_width
    roots = np.sqrt(np.nan_to_num(features.areas))
    follows = correlation(roots[peak[near]], roots[other[near]]) >= _FOLLOWS
    # A hump that varies far more than the peak on it is the cause of their likeness.
    variation = roots.std(axis=1) / np.maximum(roots.mean(axis=1), 1e-30)
    follows &= variation[other[near]] <= 3 * variation[peak[near]]
    return np.isin(np.arange(len(features)), other[near][follows])


def rejoin(features: Features, heights: Floats, scales: Scales) -> Features:
    """Join the neighbours that are one peak. Isomers that occur together and vary apart stay.

    Either the peak moves, so that each run has one of the two, or it is split, so that all have
    both in one proportion. ``heights`` is (feature, run, 3): at a region's start, top and end.
    """
    one, other = _neighbours(features, _FARTHEST * scales.steps[0])
    logs = log_areas(features.areas, features.pseudo_count(scales.study.floor))
    likeness = correlation(logs[one], logs[other])

    start, top, end = heights.transpose(2, 0, 1)
    both = np.minimum(top[one], top[other]) - np.minimum(end[one], start[other])
    lesser_top = np.minimum(top[one].sum(axis=1), top[other].sum(axis=1))
    moving = (both.clip(min=0).sum(axis=1) < _BOTH * lesser_top) & (likeness < _OPPOSED)

    noise = features.counting_variance()
    rows = np.arange(len(features))
    steady = (logs[one] - logs[other]).var(axis=1) <= _RATIO_SD**2 + 2 * (noise[one] + noise[other])
    lesser, greater = np.sort(features.top[[one, other]], axis=0)
    edge = features.shape[rows, -1 - (features.shape[:, ::-1] > 0).argmax(axis=1)]
    touches = features.rt_end[one] >= features.rt_start[other]
    no_valley = touches & (edge[one] > 0.7 * lesser)
    split = no_valley & (steady | (likeness >= _COPIES))
    is_bump = lesser < greater * np.where(touches, _BUMP, _ECHO)
    split |= is_bump & steady & (likeness >= _FOLLOWS)

    joined = np.flatnonzero(moving | split)
    features = features.take(rows)
    owner = rows.copy()
    for pair in joined[np.lexsort((features.rt[other[joined]], features.rt[one[joined]]))]:
        row = owner[one[pair]]
        later = other[pair]
        if owner[later] == later and _absorb(features, row, later, scales.steps[0], moving[pair]):
            owner[owner == later] = row
    return features.take(owner == rows)


def _absorb(features: Features, row: int, later: int, step: float, moving: bool) -> bool:
    """Add the feature ``later`` to ``row`` in place, unless one window could not hold both.

    A ``moving`` peak may lie anywhere between the two, so all those times count fully.
    """
    apart = round((features.centre[later] - features.centre[row]) / step)
    length = 2 * REACH + 1
    if apart <= 0:
        return False
    shape, weight = np.zeros((2, length + apart), np.float32)
    for values, both in ((features.shape, shape), (features.weight, weight)):
        both[:length] = values[row]
        np.maximum(both[apart:], values[later], out=both[apart:])
    (inside,) = shape.nonzero()
    if inside[-1] - inside[0] >= length:
        return False
    if moving:
        weight[features.shape[row].argmax() : apart + features.shape[later].argmax()] = 1
    start = min(max(int(inside[0] + inside[-1]) // 2 - REACH, 0), apart)
    features.shape[row] = shape[start : start + length]
    features.weight[row] = weight[start : start + length]
    features.centre[row] += start * step

    own, other = (float(np.fmax(features.areas[n], 0).sum()) + 1e-30 for n in (row, later))
    share = other / (own + other)
    features.mz[row] += share * (features.mz[later] - features.mz[row])
    larger = later if other > own else row
    between = features.rt[row] + share * (features.rt[later] - features.rt[row])
    features.rt[row] = between if moving else features.rt[larger]
    for values in (features.width, features.background, features.signal_to_noise):
        values[row] = values[larger]
    features.rt_end[row] = max(features.rt_end[row], features.rt_end[later])
    features.areas[row] += features.areas[later]
    return True
