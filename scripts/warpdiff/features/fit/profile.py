"""The elution profile: a Pearson VII peak, with a half width of its own on either side."""

import numpy as np

from warpdiff.features.fit.model import APEX, LOG_FRONT, LOG_TAIL
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel
from warpdiff.runtime.vectors import load, positive, store

LANES = 8
EXTENT = 4.5  # A profile ends so many half widths from its apex.
POWER = 8  # A Gaussian's is infinite. Real peaks have longer tails.
_SCALE = np.float32(2 ** (1 / POWER) - 1)
# A profile's rows are its height, and the slopes of its log in each column of an elution.
HEIGHT, BY_APEX, BY_FRONT, BY_TAIL = range(4)


@inner_kernel
def relative_height(half_widths: float) -> float:
    """Return the share of its height that a peak has so many half widths from its apex."""
    return float((1 + _SCALE * half_widths**2) ** -POWER)


@inner_kernel
def fill_profile(
    time: Floats, window: Ints, elution: Floats, c: int, out: Floats
) -> tuple[int, int]:
    """Fill the (row, scan) ``out`` for compound ``c``, and return its first scan and their number.

    ``time`` has ``LANES`` more scans than any ``window``, which is a (compound, 2) start and stop.
    The heights of the ``LANES`` scans after the profile's end are zero.
    """
    apex = np.float32(elution[c, APEX])
    per_front = np.float32(np.exp(-elution[c, LOG_FRONT]))
    per_tail = np.float32(np.exp(-elution[c, LOG_TAIL]))
    start = _scan_at(time, window[c, 0], window[c, 1], float(apex - EXTENT / per_front))
    count = _scan_at(time, start, window[c, 1], float(apex + EXTENT / per_tail)) - start
    row = out.shape[1]
    zero = load(time, 0, LANES) * np.float32(0)
    one = zero + np.float32(1)
    for t in range(0, count, LANES):
        seconds = load(time, start + t, LANES) - apex
        after = positive(seconds) * per_tail
        before = (seconds - positive(seconds)) * per_front
        root = one / ((before * before + after * after) * _SCALE + one)
        slope = root * np.float32(2 * POWER * _SCALE)
        root = root * root
        root = root * root
        store(out, HEIGHT * row + t, root * root)
        store(out, BY_APEX * row + t, slope * (before * per_front + after * per_tail))
        store(out, BY_FRONT * row + t, slope * before * before)
        store(out, BY_TAIL * row + t, slope * after * after)
    store(out, HEIGHT * row + count, zero)
    return start, count


@inner_kernel
def _scan_at(time: Floats, start: int, stop: int, seconds: float) -> int:
    """Return the first scan from ``start`` on that is not before ``seconds``, or else ``stop``."""
    count = stop - start
    while count > 1:
        half = count >> 1
        start += half * (time[np.uint64(start + half - 1)] < seconds)
        count -= half
    return start + (count > 0 and time[start] < seconds)
