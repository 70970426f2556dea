"""Finds the local maxima of a pooled image, and where each ends in time and in m/z."""

from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel


class Criteria(NamedTuple):
    """Heights are root intensities, and lengths are grid points.

    A peak stands ``clear`` noise deviations above its baseline, and at least ``relief`` times that
    baseline. The noise is measured within ``noise_reach``, and is at least ``least_noise``.
    A valley parts two peaks if it is ``deep`` deviations below the lower one, and at most
    ``valley`` times its height. A peak ends at ``foot`` times its top, or ``reach`` from it.
    """

    clear: float
    relief: float
    least_noise: float
    noise_reach: int
    deep: float
    valley: float
    foot: float
    reach: int


MZ_REACH, MZ_FOOT = 4, 0.05  # rows, and the fraction of the top at which an ion's scatter ends


@inner_kernel
def _descend(side: Floats, least_depth: float, valley: float, foot: float) -> int:
    """Return how far a peak reaches along ``side``, which starts at its top.

    The result is -1 if it is only a bump on a higher peak.
    """
    top = side[0]
    lowest = 0
    for at in range(1, len(side)):
        lower = min(side[at], top)
        if lower - side[lowest] >= least_depth and side[lowest] <= valley * lower:
            break
        if side[at] > top:
            return -1
        if side[at] < side[lowest]:
            lowest = at
        if side[at] <= foot * top:
            break
    return lowest


@inner_kernel
def _mark_tops(height: Floats, base: Floats, row: int, criteria: Criteria, marks: Ints) -> None:
    """Mark the times of a row that may be tops. The loop has no branch, so that it vectorises."""
    least = np.float32(0.999 * criteria.clear * criteria.least_noise)
    relief = np.float32(0.999 * criteria.relief)
    one = np.uint64(1)
    last = height.shape[1] - 1
    for t in range(one, np.uint64(max(last, 1))):
        beside = max(height[row, t - one], height[row, t + one])
        across = max(height[row - 1, t], height[row + 1, t])
        marks[t] = height[row, t] >= max(max(beside, across), max(least, relief * base[row, t]))
    marks[0] = height[row, 0] >= least
    marks[last] = height[row, last] >= least


@kernel
def find_local_maxima(height: Floats, base: Floats, noise: Floats, criteria: Criteria) -> Floats:
    """Find the peaks of an image, and return a row of seven numbers for each.

    They are its row and time, its first and last row, its first and last time, and its signal-to-
    noise ratio.

    The images are (row, time): the height above the baseline, that baseline, and pure noise.
    """
    rows, times = height.shape
    found = [0.0][:0]
    side = np.empty(max(criteria.reach, MZ_REACH) + 1, np.float32)
    ends = np.zeros(4, np.int64)
    # A word of eight marks is zero wherever there is no top, which is nearly everywhere.
    words = np.zeros(times // 8 + 1, np.uint64)
    marks = words.view(np.uint8)
    tops = np.empty(len(marks), np.int64)
    for row in range(1, rows - 1):
        _mark_tops(height, base, row, criteria, marks)
        count = 0
        for word in range(len(words)):
            for t in range(8 * word, 8 * word + 8 * (words[word] != 0)):
                tops[count] = t
                count += marks[t]
        for t in tops[:count]:
            top = height[row, t]
            highest = True
            for r in range(row - 1, row + 2):
                for u in range(max(t - 1, 0), min(t + 2, times)):
                    earlier = r < row or (r == row and u < t)
                    highest &= height[r, u] < top or (height[r, u] == top and not earlier)
            if not highest:
                continue
            start = max(t - criteria.noise_reach, 0)
            stop = min(t + criteria.noise_reach + 1, times)
            variance = 0.0
            for u in range(start, stop):
                variance += noise[row, u] ** 2
            deviation = max(np.sqrt(variance / (stop - start)), criteria.least_noise)
            # At an end of the run only one flank shows, and some runs may not be recording yet.
            caution = 1 if 0 < t < times - 1 else 3
            if top < caution * max(criteria.clear * deviation, criteria.relief * base[row, t]):
                continue
            depth = criteria.deep * deviation
            for n in range(2):
                way = 2 * n - 1
                length = min(MZ_REACH, rows - 1 - row if n else row) + 1
                for at in range(length):
                    side[at] = height[row + way * at, t]
                ends[n] = _descend(side[:length], 0.0, criteria.valley, MZ_FOOT)
                length = min(criteria.reach, times - 1 - t if n else t) + 1
                for at in range(length):
                    u = t + way * at  # the ridge may wander by a row
                    side[at] = max(height[row - 1, u], height[row, u], height[row + 1, u])
                ends[2 + n] = _descend(side[:length], depth, criteria.valley, criteria.foot)
            if min(ends[0], ends[1], ends[2], ends[3]) >= 0:
                for value in (row, t, row - ends[0], row + ends[1], t - ends[2], t + ends[3]):
                    found.append(float(value))
                found.append(top / deviation)
    return np.array(found).reshape(-1, 7)


@kernel
def profiles(image: Floats, peaks: Ints, reach: int) -> Floats:
    """Return each peak's profile in time: ``image`` summed over its rows, centred on its top."""
    out = np.zeros((len(peaks), 2 * reach + 1), np.float32)
    for n in range(len(peaks)):
        for row in range(peaks[n, 2], peaks[n, 3] + 1):
            for t in range(peaks[n, 4], peaks[n, 5] + 1):
                out[n, t - peaks[n, 1] + reach] += image[row, t]
    return out


@kernel
def remove_peaks(peaks: Ints, base: Floats, root: Floats, taken: Floats) -> None:
    """Lower ``root`` to ``base`` under the peaks, and add the intensity removed to ``taken``."""
    for n in range(len(peaks)):
        for row in range(peaks[n, 2], peaks[n, 3] + 1):
            for t in range(peaks[n, 4], peaks[n, 5] + 1):
                taken[row, t] += (root[row, t] - base[row, t]) * (root[row, t] + base[row, t])
                root[row, t] = base[row, t]
