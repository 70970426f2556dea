"""Turns profile spectra into centroids."""

import numpy as np

from warpdiff.arrays import group_starts
from warpdiff.runs import Scan

_GAP = 2.5  # a step this many times its neighbour's means that zeros were left out


def centroid(scan: Scan) -> Scan:
    """One point per profile peak: its summed intensity, at the mean m/z of its upper half."""
    if not scan.profile or len(scan.mz) < 3:
        return scan
    mz, height = scan.mz.astype(np.float64), scan.intensity.astype(np.float64)
    if not (step := np.diff(mz)).all():  # an ion-mobility frame has each m/z many times
        starts = group_starts(mz)
        return centroid(scan._replace(mz=mz[starts], intensity=np.add.reduceat(height, starts)))
    neighbour = np.minimum(np.r_[np.inf, step[:-1]], np.r_[step[1:], np.inf])
    gap = step > _GAP * neighbour
    rise = np.diff(height)
    # A flat stretch keeps the direction that led into it, so a flat-bottomed valley still cuts.
    last_change = np.maximum.accumulate(np.where((rise != 0) | gap, np.arange(len(rise)), 0))
    falling = ((rise < 0) & ~gap)[last_change]
    valley = np.r_[False, falling[:-1]] & (rise > 0)
    starts = np.flatnonzero(np.r_[True, valley | gap])
    apex = np.repeat(np.maximum.reduceat(height, starts), np.diff(np.r_[starts, len(mz)]))
    weight = np.maximum(height - 0.4 * apex, 0)
    total, norm = np.add.reduceat(height, starts), np.add.reduceat(weight, starts)
    seen = norm > 0
    centre = np.add.reduceat(weight * mz, starts)[seen] / norm[seen]
    return scan._replace(mz=centre, intensity=total[seen], profile=False)
