"""The moderated spatial t under every labelling at once, fused into one pass over each patch."""

from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats
from warpdiff.detect.fdr import LOWEST
from warpdiff.jit import kernel


class Statistic(NamedTuple):
    """With ``u`` a point's projection on a labelling and ``ss`` its sum of squares,

    ``t = u / sqrt(offset + share * (ss - u^2))``. It is smoothed over three points, with ``side`` as
    the outer weights. A summit is the most extreme value of its sign within ``apart`` points.
    """

    directions: Floats  # (coordinate, labelling) unit vectors, the true labelling first
    share: float
    side: float
    apart: int


@kernel
def _fill_t(
    free: Floats, offset: Floats, patch: int, how: Statistic, first: int, t: Floats
) -> None:
    """``t[time, b]`` for the labellings from ``first`` on."""
    directions, share = how.directions, np.float32(how.share)
    start, count = np.uint64(first), np.uint64(min(t.shape[1], directions.shape[1] - first))
    for time in range(free.shape[0]):
        squares = np.float32(0)
        for b in range(count):
            t[time, b] = 0
        for k in range(free.shape[1]):
            value = free[time, k, patch]
            squares += value * value
            for b in range(count):
                t[time, b] += value * directions[k, start + b]
        floor = offset[time, patch]
        for b in range(count):
            u = t[time, b]
            t[time, b] = u / np.sqrt(floor + share * max(squares - u * u, np.float32(0)))


@kernel
def _smooth(t: Floats, side: float, out: Floats) -> None:
    outer, inner, last = np.float32(side), np.float32(1 - 2 * side), len(t) - 1
    for time in range(len(t)):
        before, after = max(time - 1, 0), min(time + 1, last)
        for b in range(t.shape[1]):
            out[time, b] = inner * t[time, b] + outer * (t[before, b] + t[after, b])


@kernel
def _is_summit(t: Floats, time: int, b: int, apart: int) -> bool:
    sign = 1 if t[time, b] > 0 else -1
    for other in range(max(time - apart, 0), min(time + apart + 1, len(t))):
        lead = sign * (t[time, b] - t[other, b])
        if lead < 0 or (lead == 0 and other < time):
            return False
    return True


@kernel
def _can_matter(free: Floats, offset: Floats, patch: int) -> bool:
    """Whether any labelling at all could lift this patch to the lowest summit that counts."""
    for time in range(free.shape[0]):
        squares = 0.0
        for k in range(free.shape[1]):
            squares += free[time, k, patch] ** 2
        if squares >= LOWEST**2 * offset[time, patch]:
            return True
    return False


@kernel
def all_labellings(
    free: Floats, offset: Floats, core: Bools, how: Statistic
) -> tuple[Floats, Floats]:
    """The true labelling's (patch, time) statistic, and the summits of all labellings in the cores.

    ``free`` is (time, coordinate, patch), ``offset`` (time, patch) and ``core`` (patch, time). A
    summit is (height, the highest true |statistic| around it), given only if it is the higher.
    """
    times, _, patches = free.shape
    labellings = how.directions.shape[1]
    raw = np.zeros((times, min(labellings, 64)), np.float32)
    t, around = np.zeros_like(raw), np.empty(times, np.float32)
    observed, found = np.empty((patches, times), np.float32), [np.float32(0)][:0]
    for patch in range(patches):
        for first in range(0, labellings if _can_matter(free, offset, patch) else 1, raw.shape[1]):
            _fill_t(free, offset, patch, how, first, raw)
            _smooth(raw, how.side, t)
            for time in range(times if first == 0 else 0):
                observed[patch, time], around[time] = t[time, 0], 0
                for other in range(max(time - how.apart, 0), min(time + how.apart + 1, times)):
                    around[time] = max(around[time], abs(t[other, 0]))
            count = min(raw.shape[1], labellings - first)
            for time in range(times):
                least, high = max(np.float32(LOWEST), np.float32(0.995) * around[time]), 0
                for b in range(count if core[patch, time] else 0):
                    high += abs(t[time, b]) >= least
                for b in range(count if high else 0):
                    if abs(t[time, b]) >= least and _is_summit(t, time, b, how.apart):
                        found.append(abs(t[time, b]))
                        found.append(around[time])
    return observed, np.array(found).reshape(-1, 2)
