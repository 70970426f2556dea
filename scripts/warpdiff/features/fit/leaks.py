"""Estimates how much of a neighbour's change could show in a feature's area."""

import numpy as np

from warpdiff.features.neighbours import neighbours
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.model.area_table import Leaks

_BINS = 2.0  # At high resolution, the centroids of ions within so many bins merge or trade points.
_MISPLACED = 0.3  # Fitting two peaks together may misplace this share of their overlap.
_LEAST = 0.01
_FARTHEST = 4.5  # Beyond so many widths, even the largest neighbour leaks less than that.


def find_leaks(features: Features, scales: Scales) -> Leaks:
    """Return the pairs of features that overlap in m/z and time."""
    study = scales.study
    bins = _BINS if scales.is_resolved else 0.0 if study.runs[0].run.channels else 1.0
    reach = bins * study.grid.width_at(features.mz)
    widest = features.width[features.scale < scales.broad].max(initial=0)
    seconds = _FARTHEST * np.hypot((features.width + widest) / 2, 2 * scales.tolerance)
    one, other = neighbours(features, np.arange(len(features)), reach, seconds)
    width = np.hypot((features.width[one] + features.width[other]) / 2, 2 * scales.tolerance)
    apart = np.abs(features.rt[one] - features.rt[other]) / width
    # It falls as that of two Gaussian peaks does at first, and then exponentially.
    overlap = 0.5 ** (4 * (np.hypot(1, apart) - 1))
    size = features.mean_area() + 1e-30
    share = np.minimum(_MISPLACED * overlap * size[other] / size[one], np.sqrt(overlap))
    is_kept = (share >= _LEAST) & (features.scale[other] < scales.broad)
    return Leaks(one[is_kept], other[is_kept], share[is_kept])
