"""Draws paths from their posterior, by sampling backwards through the forward probabilities."""

import numpy as np

from warpdiff.align.cpm.forward_backward import forward
from warpdiff.align.cpm.model import Expected, Model, Observed
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel


@inner_kernel
def _draw_state(
    alpha: Floats, i: int, model: Model, run: int, level: int, w: int, uniform: float
) -> tuple[int, int]:
    """Point ``i``'s (level, w), given the next point's.

    A negative ``level`` says that there is none.
    """
    levels, free = alpha.shape[1], level < 0
    low, high = (0, model.band) if free else (max(w - 1, 0), min(w + 2, model.band))
    first, stop = (0, levels) if free else (max(level - 1, 0), min(level + 2, levels))
    target, total = np.inf, 0.0
    for _ in range(2):  # once to sum the chances, and once to find where the draw falls
        total = 0.0
        for q in range(first, stop):
            for v in range(low, high):
                chance = (
                    1.0 if free else model.moves[run, w - v + 1] * model.level_moves[abs(q - level)]
                )
                total += alpha[i, q, v + 1] * chance
                if total > target:
                    return q, v
        target = uniform * total
    return max(level, 0), w


def sample_path(
    observed: Observed, model: Model, run: int, alpha: Floats, uniform: Floats, path: Ints
) -> float:
    """Fill (point, 2) ``path`` with level and w, from one uniform number a point.

    Gives the log likelihood.
    """
    log_likelihood = forward(observed, model, run, alpha)
    _draw_backwards(alpha[: observed.length[run]], model, run, uniform, path)
    return log_likelihood


@kernel
def _draw_backwards(alpha: Floats, model: Model, run: int, uniform: Floats, path: Ints) -> None:
    level, w = -1, 0
    for i in range(len(alpha) - 1, -1, -1):
        level, w = _draw_state(alpha, i, model, run, level, w, uniform[i])
        path[i, 0], path[i, 1] = level, w


@kernel
def tally(observed: Observed, model: Model, paths: Ints, out: Expected) -> None:
    """Fill ``out`` as an E-step would if the (run, point, 2) ``paths`` were certain."""
    values, sums, occupancy = observed.values, out.sums, out.occupancy
    sums.fill(0.0)
    occupancy.fill(0.0)
    out.moves.fill(0.0)
    out.level_moves.fill(0.0)
    for run in range(len(paths)):
        for i in range(observed.length[run]):
            level, j = (
                model.levels[paths[run, i, 0]],
                2 * (observed.first[run] + i) + paths[run, i, 1],
            )
            occupancy[run, j] += level * level
            for d in range(values.shape[2]):
                sums[run, d, j] += level * values[run, i, d]
            if i > 0:
                out.moves[run, paths[run, i, 1] - paths[run, i - 1, 1] + 1] += 1
                out.level_moves[run, abs(paths[run, i, 0] - paths[run, i - 1, 0])] += 1
