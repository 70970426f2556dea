"""Turns profile spectra into centroids. Files mislabel them, so the points have the last word."""

import numpy as np

from warpdiff.binning.ragged_peaks import is_ragged, whole_peaks
from warpdiff.model.arrays import Floats, Ints, group_starts
from warpdiff.model.runs import Scan

_GAP = 2.5  # a step this many times its neighbour's means that zeros were left out
_WIDEST_STEP = 0.4  # Th; even a quadrupole samples its peaks more finely
_TOPS = 20  # whose flanks are looked at


def centroid(scan: Scan) -> Scan:
    """One point per profile peak: its summed intensity, at the mean m/z of its upper half.

    Any other scan comes back as it is.
    """
    if not scan.profile or len(scan.mz) < 3:
        return scan
    mz, height = scan.mz.astype(np.float64), scan.intensity.astype(np.float64)
    if not np.diff(mz).all():  # an ion-mobility frame has each m/z many times
        starts = group_starts(mz)
        mz, height = mz[starts], np.add.reduceat(height, starts)
    step = np.diff(mz)
    if (tops := _profile_tops(mz, height)) is None:
        return scan
    sampling = _widest_steps(mz, tops)
    neighbour = np.minimum(np.r_[np.inf, step[:-1]], np.r_[step[1:], np.inf])
    gap = step > _GAP * np.minimum(neighbour, sampling)
    rise = np.diff(height)
    # A flat stretch keeps the direction that led into it, so a flat-bottomed valley still cuts.
    last_change = np.maximum.accumulate(np.where((rise != 0) | gap, np.arange(len(rise)), 0))
    falling = ((rise < 0) & ~gap)[last_change]
    valley = np.r_[False, falling[:-1]] & (rise > 0)
    starts = np.flatnonzero(np.r_[True, valley | gap])
    if is_ragged(height):
        starts = np.r_[0, whole_peaks(mz, height, starts, tops)[1:]]
    apex = np.repeat(np.maximum.reduceat(height, starts), np.diff(np.r_[starts, len(mz)]))
    weight = np.maximum(height - 0.4 * apex, 0)
    total, norm = np.add.reduceat(height, starts), np.add.reduceat(weight, starts)
    seen = norm > 0
    centre = np.add.reduceat(weight * mz, starts)[seen] / norm[seen]
    return scan._replace(mz=centre, intensity=total[seen], profile=False)


def _profile_tops(mz: Floats, height: Floats) -> Ints | None:
    """Return the indices of the highest maxima of a profile, or None if the points are centroids.

    In a profile, the highest tops have a close point at an even step on each side, which is part
    of the peak or a zero.
    """
    top = 1 + np.flatnonzero((height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:]))
    top = top[np.argsort(-height[top], kind="stable")[:_TOPS]]
    short, long = np.sort([mz[top] - mz[top - 1], mz[top + 1] - mz[top]], axis=0)
    low, high = np.sort([height[top - 1], height[top + 1]], axis=0)
    sampled = (long <= _WIDEST_STEP) & (long <= 1.5 * short)
    sampled &= (high >= 0.2 * height[top]) | (low == 0)
    votes = np.sqrt(height[top])
    return top[sampled] if 2 * votes[sampled].sum() > votes.sum() else None


def _widest_steps(mz: Floats, tops: Ints) -> Floats:
    """Return the widest step in Th within a peak, after each point but the last."""
    step = np.median(np.maximum(mz[tops] - mz[tops - 1], mz[tops + 1] - mz[tops]))
    # No analyser's step grows faster than the square of the m/z.
    return np.minimum(step * np.maximum(mz[:-1] / np.median(mz[tops]), 1) ** 2, _WIDEST_STEP)
