"""Parts a peak from one on whose flank it sits, where the pooled signal shows no valley."""

import numpy as np

from warpdiff.features.detect.local_maxima import Criteria, find_local_maxima
from warpdiff.features.scales import POINTS_PER_PEAK
from warpdiff.model.arrays import Floats, ranges
from warpdiff.model.filters import gaussian
from warpdiff.signal.convolve import filtered

_APART = 3  # grid points, or three quarters of a peak width; a closer bulge is the top itself
_ABOVE = 1.3  # times the baseline, in root intensity, so a bulge is on the peak and not its foot


def _concavity(image: Floats) -> Floats:
    """Return how far a (row, time) image lies above its mean over about half a peak width."""
    window = -gaussian(1.0)
    window[len(window) // 2] += 1
    return filtered(image, window, 1, hold_ends=True)


def with_shoulders(
    peaks: Floats, root: Floats, base: Floats, noise: Floats, criteria: Criteria
) -> Floats:
    """Return the ``peaks`` of ``find_local_maxima``, with each bulge on a flank as a further peak.

    Bulges are sought leniently, as the fit drops those that are no peak of their own.
    """
    if len(peaks) == 0:
        return peaks
    lenient = criteria._replace(
        clear=3.0,
        relief=0.01,
        least_noise=criteria.least_noise / 4,  # the concavity keeps about this much of a point
        deep=2.0,
        valley=0.5,
        reach=POINTS_PER_PEAK,
    )
    bulges = find_local_maxima(_concavity(root), root, _concavity(noise), lenient)
    row, time = bulges[:, :2].astype(int).T
    near, holder = ranges(*peaks[:, 0].searchsorted([row - 1, row + 2]))
    holds = (peaks[holder, 4] <= time[near]) & (time[near] <= peaks[holder, 5])
    peak = np.full(len(bulges), -1)
    peak[near[holds]] = holder[holds]
    kept = (peak >= 0) & (np.abs(time - peaks[peak, 1]) >= _APART)
    kept &= root[row, time] > _ABOVE * base[row, time]
    bulges = bulges[kept]
    peak = peak[kept]
    row = row[kept]
    time = time[kept]

    peaks = peaks.copy()
    top = peaks[peak, 1]
    summit = tuple(peaks[peak, :2].astype(int).T)
    share = (root[row, time] - base[row, time]) / (root[summit] - base[summit])
    bulges[:, 2:4] = peaks[peak, 2:4]
    bulges[:, 6] = peaks[peak, 6] * share
    np.minimum.at(peaks[:, 5], peak[time > top], np.maximum(bulges[:, 4], top)[time > top])
    np.maximum.at(peaks[:, 4], peak[time < top], np.minimum(bulges[:, 5], top)[time < top])
    return np.r_[peaks, bulges]
