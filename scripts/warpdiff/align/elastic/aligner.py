"""Elastic alignment as an aligner."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.align.elastic.karcher import compose, karcher_warps
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task
from warpdiff.model.arrays import Floats
from warpdiff.model.filters import smooth
from warpdiff.model.traces import Traces, common_times
from warpdiff.model.warp import Warp

_STEP = 1 / 8  # peak widths
_SIGMA = 1 / 4  # peak widths of smoothing, since slopes magnify noise
_DRAFT_ITERATIONS = 3


@dataclass(frozen=True)
class Options:
    """The ``align.srsf`` settings."""

    iterations: int = 10
    warp_smoothing: float = 0.0


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    options = Options(**task.options)
    times = common_times(runs, _STEP * task.peak_width)
    step = times[1] - times[0]
    reach = int(np.clip(task.max_shift / step, 2, max(len(times), 2)))
    # Warps are pinned at both ends, so flat margins are added in which they can get under way.
    margin = reach // 4 + 1
    padded = times[0] + step * np.arange(-margin, len(times) + margin)
    values = np.array([smooth(run.at(padded), _SIGMA * task.peak_width / step) for run in runs])
    iterations = min(options.iterations, _DRAFT_ITERATIONS) if task.draft else options.iterations
    gammas = karcher_warps(values, reach, iterations, threads=task.threads)
    gammas = _between_nodes(values, gammas, 2 * task.peak_width / step)
    paths = [Warp(padded[0] + step * gamma, padded) for gamma in gammas]
    return smooth_paths(runs, paths, task.peak_width, options.warp_smoothing)


def _between_nodes(values: Floats, gammas: Floats, sigma: float) -> Floats:
    """Move each warp by up to half a node, by least squares over ``sigma`` nodes.

    Warps join grid nodes. Runs that were aligned together before are rounded alike, so the rounding
    would leave an offset between classes.
    """
    nodes = np.arange(gammas.shape[1], dtype=float)
    mean = sum(map(compose, values, gammas), np.zeros(values.shape[1:])) / len(values)
    slope = np.gradient(mean, axis=0)
    evidence = smooth((slope**2).sum(axis=1), sigma)
    evidence += 1e-3 * evidence.mean() + 1e-30
    moved = []
    for own, gamma in zip(values, gammas, strict=True):
        lead = smooth(((compose(own, gamma) - mean) * slope).sum(axis=1), sigma) / evidence
        moved.append(Warp(nodes, gamma)(nodes - lead.clip(-0.5, 0.5)))
    return np.array(moved)
