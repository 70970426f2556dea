"""The moderated spatial t under every labelling at once, fused into one pass over each patch."""

from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats
from warpdiff.detect.fdr import LOWEST
from warpdiff.jit import inner_kernel, kernel

_AT_ONCE = 256  # labellings


class Statistic(NamedTuple):
    """With ``u`` a point's projection on a labelling and ``ss`` its sum of squares,

    ``t = u / sqrt(offset + share * (ss - u^2))``. It is smoothed over three points, with ``side``
    as the outer weights. A summit is the most extreme value of its sign within ``apart`` points.
    """

    directions: Floats  # (coordinate, labelling) unit vectors, the true labelling first
    share: float
    side: float
    apart: int


@inner_kernel
def _fill_t(
    free: Floats, offset: Floats, how: Statistic, first: int, count: int, wanted: Bools, t: Floats
) -> None:
    """``t[time, b]`` of one patch for ``count`` labellings from ``first`` on, or zero if not
    wanted.
    """
    directions, share, start, size = (
        how.directions,
        np.float32(how.share),
        np.uint64(first),
        np.uint64(count),
    )
    for time in range(len(free)):
        squares = np.float32(0)
        for b in range(size):
            t[time, b] = 0
        for k in range(free.shape[1] if wanted[time] else 0):
            value = free[time, k]
            squares += value * value
            for b in range(size):
                t[time, b] += value * directions[k, start + b]
        floor = offset[time]
        for b in range(size if wanted[time] else np.uint64(0)):
            u = t[time, b]
            t[time, b] = u / np.sqrt(floor + share * max(squares - u * u, np.float32(0)))


@inner_kernel
def _smooth(t: Floats, side: float, count: int, out: Floats) -> None:
    outer, inner, last = np.float32(side), np.float32(1 - 2 * side), len(t) - 1
    for time in range(len(t)):
        before, after = max(time - 1, 0), min(time + 1, last)
        for b in range(np.uint64(count)):
            out[time, b] = inner * t[time, b] + outer * (t[before, b] + t[after, b])


@inner_kernel
def _is_summit(t: Floats, time: int, b: int, apart: int) -> bool:
    sign = 1 if t[time, b] > 0 else -1
    for other in range(max(time - apart, 0), min(time + apart + 1, len(t))):
        lead = sign * (t[time, b] - t[other, b])
        if lead < 0 or (lead == 0 and other < time):
            return False
    return True


@inner_kernel
def _mark_live(free: Floats, offset: Floats, core: Bools, apart: int, live: Bools) -> bool:
    """Mark the times that can bear on a summit in the core under some labelling. Are there any?"""
    times, found = len(free), False
    for time in range(times):
        live[time] = False
    for time in range(times):
        squares, near_core = 0.0, False
        for k in range(free.shape[1]):
            squares += free[time, k] ** 2
        for other in range(max(time - apart - 1, 0), min(time + apart + 2, times)):
            near_core |= core[other]
        if near_core and squares >= 0.999 * LOWEST**2 * offset[time]:
            found = True
            for other in range(max(time - 2, 0), min(time + 3, times)):
                live[other] = True
    return found


@kernel
def all_labellings(
    free: Floats, offset: Floats, core: Bools, how: Statistic
) -> tuple[Floats, Floats]:
    """The true labelling's (patch, time) statistic, and the summits of all labellings in the cores.

    ``free`` is (patch, time, coordinate), and ``offset`` and ``core`` are (patch, time). A summit
    is (height, the highest true |statistic| around it), given only if it is the higher.
    """
    (patches, times), labellings = offset.shape, how.directions.shape[1]
    raw, t = np.zeros((times, _AT_ONCE), np.float32), np.zeros((times, _AT_ONCE), np.float32)
    around, live, every = (
        np.empty(times, np.float32),
        np.empty(times, np.bool_),
        np.ones(times, np.bool_),
    )
    observed, found = np.empty((patches, times), np.float32), [np.float32(0)][:0]
    for patch in range(patches):
        own, floor, counted = free[patch], offset[patch], core[patch]
        _fill_t(own, floor, how, 0, 1, every, raw)
        _smooth(raw, how.side, 1, t)
        for time in range(times):
            observed[patch, time], around[time] = t[time, 0], 0
            for other in range(max(time - how.apart, 0), min(time + how.apart + 1, times)):
                around[time] = max(around[time], abs(t[other, 0]))
        for first in range(
            0, labellings * _mark_live(own, floor, counted, how.apart, live), _AT_ONCE
        ):
            count = min(_AT_ONCE, labellings - first)
            _fill_t(own, floor, how, first, count, live, raw)
            _smooth(raw, how.side, count, t)
            for time in range(times):
                least, high = max(np.float32(LOWEST), np.float32(0.995) * around[time]), np.int32(0)
                for b in range(count * (counted[time] and live[time])):
                    high = np.int32(high | np.int32(abs(t[time, b]) >= least))
                for b in range(count * high):
                    if abs(t[time, b]) >= least and _is_summit(t, time, b, how.apart):
                        found.append(abs(t[time, b]))
                        found.append(around[time])
    return observed, np.array(found).reshape(-1, 2)
