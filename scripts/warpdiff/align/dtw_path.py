"""Multichannel dynamic time warping in a band (Sakoe and Chiba 1978; Listgarten 2007, 2.1)."""

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel


@inner_kernel
def _distances(x: Floats, i: int, y: Floats, low: int, high: int, out: Floats, at: int) -> None:
    """Squared distances from point ``i`` of ``x`` to ``low:high`` of (channel, point) ``y``."""
    start, offset, width = np.uint64(low), np.uint64(at), np.uint64(high - low)
    for d in range(0, len(y) - 3, 4):
        a, b, c, e = x[i, d], x[i, d + 1], x[i, d + 2], x[i, d + 3]
        for w in range(width):
            j = start + w
            part = (a - y[d, j]) ** 2 + (b - y[d + 1, j]) ** 2 + (c - y[d + 2, j]) ** 2
            out[offset + w] = (out[offset + w] if d else 0.0) + part + (e - y[d + 3, j]) ** 2
    for d in range(len(y) - len(y) % 4, len(y)):
        a = x[i, d]
        for w in range(width):
            out[offset + w] = (out[offset + w] if d else 0.0) + (a - y[d, start + w]) ** 2


@inner_kernel
def _sweep_across(cost: Floats, distance: Floats, at: int, stop: int, out: Floats) -> None:
    """``out[w]`` = the cost of reaching each cell from its left, where any number of such steps may
    follow.

    Two cells are done at a time, which halves the chain of additions that must wait for each other.
    """
    left, one = np.inf, np.uint64(1)
    for pair in range(np.uint64((stop - at + 1) // 2)):
        w = np.uint64(at) + pair + pair
        here, following = distance[w], distance[w + one]
        out[w] = left + here
        out[w + one] = min(out[w], cost[w]) + following
        left = min(left + (here + following), min(cost[w] + following, cost[w + one]))


@kernel
def _accumulate(
    x: Floats, y: Floats, reach: int, diagonals: int, weight: float
) -> tuple[float, Ints]:
    """The least cost, and the last move into each cell (i, j), which is at ``[i, j - i + reach]``.

    Move 0 is diagonal. Moves 1 and 2 advance ``x`` or ``y`` alone, after ``diagonals`` diagonal
    steps. Only two rows are kept, with infinite cells on each side.
    """
    size, kept, one = 2 * reach + 4, diagonals + 2, np.uint64(1)
    moves = np.empty((len(x), 2 * reach + 1), np.int8)
    # ``ready[n]`` is the cost of reaching a cell by way of ``n`` diagonal steps at the end.
    ready, before = np.full((kept, size), np.inf), np.full((kept, size), np.inf)
    distance, across, best = np.zeros(size), np.zeros(size), np.zeros(size)
    for i in range(len(x)):
        low, high = max(i - reach, 0), min(i + reach + 1, y.shape[1])
        first = low - i + reach + 1
        at, stop = np.uint64(first), np.uint64(first + high - low)
        _distances(x, i, y, low, high, distance, first)
        ready, before = before, ready
        for n in range(1, max(diagonals, 1) + 1):
            for w in range(at, stop):
                ready[n, w] = before[n - 1, w] + weight * distance[w]
        for w in range(at, stop):
            best[w] = min(ready[1, w], before[diagonals, w + one] + distance[w])
        if i == 0:
            best[at] = distance[at]
        if diagonals == 0:
            _sweep_across(best, distance, first, first + high - low, across)
        for w in range(at, stop if diagonals else at):
            across[w] = ready[diagonals, w - one] + distance[w]
        for w in range(at, stop):
            moves[i, w - one] = 2 if across[w] < best[w] else best[w] < ready[1, w]
            ready[0, w] = min(across[w], best[w])
    return ready[0, y.shape[1] - len(x) + reach + 1], moves


@kernel
def _trace_back(moves: Ints, columns: int, diagonals: int) -> Ints:
    i, j, reach = len(moves) - 1, columns - 1, moves.shape[1] // 2
    path, count = np.empty((len(moves) + columns, 2), np.int64), 0
    owed = 0
    while True:
        path[count, 0], path[count, 1], count = i, j, count + 1
        if i == 0 and j == 0:
            return path[:count][::-1]
        move = 0 if owed else moves[i, j - i + reach]
        owed = diagonals if move else max(owed - 1, 0)
        i, j = i - (move != 2), j - (move != 1)


def warping_path(
    x: Floats, y: Floats, reach: int, diagonals: int = 0, diagonal_weight: float = 2.0
) -> tuple[float, Ints]:
    """The least summed squared distance between (point, channel) series, and its (i, j) pairs.

    ``|i - j| <= reach``. Each step in one series alone follows ``diagonals`` steps in both, which
    limits the slope to ``(diagonals + 1) / diagonals``. A step in both costs ``diagonal_weight``
    times its distance; at 2, no path is cheaper merely for being shorter.
    """
    if abs(len(x) - len(y)) > reach:
        raise ValueError("the series differ in length by more than the band allows")
    rows, columns = np.ascontiguousarray(x, np.float64), np.ascontiguousarray(y.T, np.float64)
    cost, moves = _accumulate(rows, columns, reach, diagonals, float(diagonal_weight))
    if not np.isfinite(cost):
        raise ValueError("the series differ in length by more than the slope limit allows")
    return cost, _trace_back(moves, len(y), diagonals)
