"""Multichannel dynamic time warping in a band (Sakoe and Chiba 1978; Listgarten 2007, 2.1)."""

import numpy as np

from warpdiff.arrays import Floats, Ints
from warpdiff.jit import kernel


@kernel
def _distances(x: Floats, i: int, y: Floats, low: int, high: int, out: Floats, at: int) -> None:
    """Squared distances from point ``i`` of ``x`` to points ``low:high`` of (channel, point) ``y``."""
    start, offset, width = np.uint64(low), np.uint64(at), np.uint64(high - low)
    for w in range(width):
        out[offset + w] = 0.0
    for d in range(len(y)):
        value = x[i, d]
        for w in range(width):
            out[offset + w] += (value - y[d, start + w]) ** 2


@kernel
def _accumulate(
    x: Floats, y: Floats, reach: int, diagonals: int, weight: float
) -> tuple[float, Ints]:
    """The least cost, and the last move into each cell (i, j), which is at ``[i, j - i + reach]``.

    Move 0 is diagonal. Moves 1 and 2 advance ``x`` or ``y`` alone, after ``diagonals`` diagonal
    steps. Only the rows that a move spans are kept, with an infinite cell on each side.
    """
    band, kept = 2 * reach + 1, diagonals + 2
    moves = np.zeros((len(x), band), np.int8)
    # ``ready[n]`` is the cost of reaching a cell by way of ``n`` diagonal steps at the end.
    ready, before = np.full((kept, band + 2), np.inf), np.full((kept, band + 2), np.inf)
    distance, one = np.empty(band + 2), np.uint64(1)
    for i in range(len(x)):
        low, high = max(i - reach, 0), min(i + reach + 1, y.shape[1])
        at, width = np.uint64(low - i + reach + 1), np.uint64(high - low)
        _distances(x, i, y, low, high, distance, low - i + reach + 1)
        ready, before = before, ready
        for n in range(1, max(diagonals, 1) + 1):
            for w in range(at, at + width):
                ready[n, w] = before[n - 1, w] + weight * distance[w]
        for w in range(at, at + width):
            straight, down = ready[1, w], before[diagonals, w + one] + distance[w]
            ready[0, w] = min(straight, down)
            moves[i, w - one] = down < straight
        if i == 0:
            ready[0, at] = distance[at]
        left = np.inf
        for w in range(at, at + width):
            across, best = left + distance[w], ready[0, w]
            moves[i, w - one] = 2 if across < best else moves[i, w - one]
            best = min(across, best)
            ready[0, w] = best
            left = ready[diagonals, w] if diagonals else best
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
