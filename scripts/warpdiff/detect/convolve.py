"""Two-dimensional Hamming smoothing of (bin, time) maps."""

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.filters import hamming
from warpdiff.jit import kernel


@kernel
def _along_time(values: Floats, window: Floats) -> Floats:
    out, reach, points = np.zeros_like(values), len(window) // 2, values.shape[1]
    for row in range(len(values)):
        for tap in range(len(window)):
            weight = window[tap]
            target, source = np.uint64(max(reach - tap, 0)), np.uint64(max(tap - reach, 0))
            for t in range(np.uint64(max(points - abs(tap - reach), 0))):
                out[row, target + t] += weight * values[row, source + t]
    return out


@kernel
def _along_mz(values: Floats, window: Floats) -> Floats:
    out, reach = np.zeros_like(values), len(window) // 2
    for row in range(len(values)):
        for other in range(max(row - reach, 0), min(row + reach + 1, len(values))):
            weight = window[other - row + reach]
            for t in range(values.shape[1]):
                out[row, t] += weight * values[other, t]
    return out


def hamming_smooth(values: Floats, points: int, bins: int) -> Floats:
    """Smooth (bin, time) ``values`` over odd numbers of time points and bins, with
    zeros outside.
    """
    if points > 1:
        values = _along_time(values, hamming(points).astype(values.dtype))
    return _along_mz(values, hamming(bins).astype(values.dtype)) if bins > 1 else values
