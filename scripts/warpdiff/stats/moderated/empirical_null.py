"""The spread of the scores of rows that do not differ (Efron 2004).

It is read under a Gaussian window on the central hill. Markers lie outside the window, so even many
of them hardly count.
"""

import numpy as np
from scipy import special

from warpdiff.model.arrays import Floats

NORMAL_MEDIAN = 0.6745  # Half of a normal variable's absolute values are below this.
_WIDEST = 5.0  # Beyond this spread the window sees only a flat distribution.


def normal_scores(t: Floats, df: Floats) -> Floats:
    """Return the normal deviates with the same tail areas as ``t``."""
    return -np.sign(t) * special.ndtri(np.maximum(special.stdtr(df, -np.abs(t)), 1e-300))


def spread(z: Floats, errors: float = 0.0) -> float:
    """Return the deviation of the central hill of ``z``, moved by so many standard ``errors``.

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
