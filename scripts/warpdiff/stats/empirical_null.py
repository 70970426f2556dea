"""The centre and the spread of the statistics of features that do not differ (Efron 2004).

Both are read under a Gaussian window on the central hill. Markers lie outside the window, so even
many of them hardly count.
"""

import numpy as np
from scipy import special

from warpdiff.arrays import Floats

_CENTRE_WINDOW = 1.5  # standard errors; a narrower one would follow chance clumps
_WIDEST = 5.0  # beyond this spread the window sees only a flat distribution
_LEAST_INFLATION = 0.7  # a narrow centre says little of the tails, so it earns no more than this


def normal_scores(t: Floats, df: Floats) -> Floats:
    return -np.sign(t) * special.ndtri(np.maximum(special.stdtr(df, -np.abs(t)), 1e-300))


def centre(change: Floats, error: Floats) -> float:
    """The commonest ``change``, given the standard ``error`` of each."""
    middle = float(np.median(change))
    for _ in range(50):
        weight = np.exp(-0.5 * ((change - middle) / error / _CENTRE_WINDOW) ** 2) / error**2
        middle = float(np.average(change, weights=weight + 1e-300))
    return middle


def spread(z: Floats, errors: float = 0.0) -> float:
    """The deviation of the central hill of normal scores, moved by so many standard ``errors``.

    Under a window of deviation one, a normal distribution's precision is higher by one. Weak
    markers reach into the window too. They are taken to be half as dense there as from 3 to 5.
    """
    weight = np.exp(-0.5 * z**2) + 1e-300
    markers = np.sum((np.abs(z) > 3) & (np.abs(z) < 5)) / 8 * np.sqrt(2 * np.pi)
    markers = min(markers, weight.sum() / 2)
    variance = ((weight * z**2).sum() - markers) / (weight.sum() - markers)
    error = np.sqrt((weight**2 * (z**2 - variance) ** 2).sum()) / (weight.sum() - markers)
    precision = 1 / max(variance + errors * error, 0.1) - 1
    return float(max(precision, _WIDEST**-2) ** -0.5)


def inflation(observed: Floats, relabelled: Floats, may_shrink: bool) -> float:
    """By how much the true labels' normal scores are more spread than those of other labels.

    Something that goes with the classes, and moves most ions a little, raises it. A departure from
    one counts only as far as it exceeds chance: by one standard error upwards, and two downwards.
    """
    usual = min(spread(relabelled.ravel()), 1.0)  # markers widen it under other labels
    least, most = spread(observed, -1) / usual, spread(observed, 2) / usual
    return max(least, min(most, 1.0), _LEAST_INFLATION if may_shrink else 1.0)
