"""The best warp of one function onto another, by dynamic programming over straight pieces.

Functions are constant on each of ``n`` equal cells. A warp joins grid nodes by moves of ``k`` cells
in the first function and ``l`` in the second, and a move's reward is a weighted sum over the pairs
of cells that it crosses. All moves end on later rows, so a whole row is done at once.
"""

import math
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel

LONGEST = 7  # cells in one move, so slopes lie between 1/7 and 7


class _Moves(NamedTuple):
    """Move ``m`` has the terms ``starts[m]:starts[m + 1]``.

    ``back`` counts cells back from its end.
    """

    size: Ints  # (move, 2)
    starts: Ints
    back: Ints  # (term, 2)
    weight: Floats


def _moves(root_slope: bool) -> _Moves:
    sizes = [size for size in product(range(1, LONGEST + 1), repeat=2) if math.gcd(*size) == 1]
    starts, back, weight = [0], [], []
    for k, m in sizes:
        for start, end in pairwise(sorted({*range(0, k * m + 1, m), *range(0, k * m + 1, k)})):
            back.append((k - start // m, m - start // k))
            weight.append((end - start) / m * (math.sqrt(m / k) if root_slope else 1))
        starts.append(len(back))
    return _Moves(np.array(sizes), np.array(starts), np.array(back), np.array(weight, np.float32))


_ELASTIC, _PLAIN = _moves(True), _moves(False)


@inner_kernel
def _fill_rewards(
    first: Floats, second: Floats, i: int, reach: int, elastic: bool, out: Floats
) -> None:
    """Cell ``i`` of (cell, channel) ``first`` against the band of (channel, cell) ``second``."""
    low, high = max(i - reach - LONGEST, 0), min(i + reach + LONGEST + 1, second.shape[1])
    start, at = np.uint64(low), np.uint64(low - i + reach + LONGEST)
    for d in range(len(second)):
        value = first[i, d]
        for w in range(np.uint64(high - low)):
            other = second[d, start + w]
            out[i, at + w] += value * other if elastic else -((value - other) ** 2)


@kernel
def _best_path(
    first: Floats, second: Floats, reach: int, moves: _Moves, elastic: bool
) -> tuple[float, Ints]:
    """Node (i, j) and cell (i, j) are both at ``[i, j - i + reach + LONGEST]``."""
    cells, wide = len(first), 2 * (reach + LONGEST) + 1
    reward, score = np.zeros((cells, wide), np.float32), np.full((cells + 1, wide), -np.inf)
    chosen, gain = np.zeros((cells + 1, wide), np.int8), np.empty(wide, np.float32)
    score[0, reach + LONGEST] = 0
    for i in range(1, cells + 1):
        _fill_rewards(first, second, i - 1, reach, elastic, reward)
        low = max(1 - i, -reach) + reach + LONGEST
        at, width = np.uint64(low), np.uint64(min(cells - i, reach) + reach + LONGEST + 1 - low)
        for m in range(len(moves.size)):
            if moves.size[m, 0] > i:
                continue
            for w in range(width):
                gain[w] = 0
            for term in range(moves.starts[m], moves.starts[m + 1]):
                row, weight = i - moves.back[term, 0], moves.weight[term]
                source = np.uint64(low + moves.back[term, 0] - moves.back[term, 1])
                for w in range(width):
                    gain[w] += weight * reward[row, source + w]
            row, source = i - moves.size[m, 0], np.uint64(low + moves.size[m, 0] - moves.size[m, 1])
            # The diagonal move comes first, and another must be clearly better to replace it.
            for w in range(width):
                value = score[row, source + w] + gain[w] - (1e-6 if m else 0.0)
                better = value > score[i, at + w]
                score[i, at + w] = value if better else score[i, at + w]
                chosen[i, at + w] = m if better else chosen[i, at + w]
    path, count, i, j = np.zeros((cells + 1, 2), np.int64), 0, cells, cells
    while i > 0:
        path[count, 0], path[count, 1], count = i, j, count + 1
        move = chosen[i, j - i + reach + LONGEST]
        i, j = i - moves.size[move, 0], j - moves.size[move, 1]
    return score[cells, reach + LONGEST], path[: count + 1][::-1]


def best_warp(
    first: Floats, second: Floats, reach: int, elastic: bool = True
) -> tuple[Floats, float]:
    """Where each node of (cell, channel) ``first`` lies in ``second``, and the squared distance
    then.

    An ``elastic`` match is of square-root slopes, which a warp scales by the root of its own slope.
    """
    energy = float((first**2).sum() + (second**2).sum())
    unit = math.sqrt(energy / len(first)) or 1.0
    rows, columns = (np.ascontiguousarray(part / unit, np.float32) for part in (first, second.T))
    reward, path = _best_path(
        rows, columns, min(reach, len(first)), _ELASTIC if elastic else _PLAIN, elastic
    )
    distance = energy - 2 * reward * unit**2 if elastic else -reward * unit**2
    return np.interp(np.arange(len(first) + 1), *path.T), max(distance, 0.0)
