"""Notices a table of logarithms that is given as areas."""

import numpy as np

from warpdiff.model.arrays import Floats, finite_mean, thinned

_LARGEST_LOG = 64  # No area exceeds two to this power.
_STRAY_SHARE = 0.01  # So many values may be larger, as after a slip in typing.


def logged_range(values: Floats) -> tuple[float, float] | None:
    """Return the range of the (row, run) ``values`` if they look like logarithms.

    Logs are small, lie near their largest, and vary by a small share of their size.
    """
    values = values[thinned(np.arange(len(values)), values.shape[1])]
    is_stray = values > _LARGEST_LOG
    is_shown = (values > 0) & ~is_stray
    if is_stray.sum() > max(_STRAY_SHARE * is_shown.sum(), 1) or not is_shown.any():
        return None
    shown = np.where(is_shown, values, np.nan)[is_shown.any(axis=1)]
    largest = float(np.nanmax(shown))
    mean = finite_mean(shown, 1)
    spread = np.sqrt(finite_mean((shown - mean[:, None]) ** 2, 1))
    if np.median(mean) > max(1.5, largest / 4) and np.median(spread / mean) < 0.2:
        return float(np.nanmin(shown)), largest
    return None
