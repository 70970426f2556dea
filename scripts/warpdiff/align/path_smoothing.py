"""Turns the jagged paths of dynamic programming into smooth warps.

A path is only as good as the peaks under it. Where there are none, or none that the other runs
share, it wanders or chases noise, so the warp there is carried over from where the evidence is.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.model.arrays import Floats, even_times
from warpdiff.model.filters import smooth
from warpdiff.model.traces import Traces, common_times, warped_runs
from warpdiff.model.warp import Warp
from warpdiff.runtime.jit import kernel

_STEP = 1 / 4  # peak widths
_LEVELS_OFF = 4.0  # smoothing lengths, over which a trend fades beyond the last evidence


def smooth_paths(
    runs: Sequence[Traces], paths: Sequence[Warp], peak_width: float, widths: float
) -> list[Warp]:
    """Smooth each run's shift over about ``widths`` peak widths; zero leaves the paths alone."""
    if widths == 0:
        return [Warp.identity(run.rt).then(path) for run, path in zip(runs, paths, strict=True)]
    warped = warped_runs(runs, paths)
    times = common_times(warped, _STEP * peak_width)
    step = times[1] - times[0]
    total = sum(np.gradient(run.at(times), axis=0) for run in warped)
    warps = []
    for run, path, aligned in zip(runs, paths, warped, strict=True):
        slope = np.gradient(aligned.at(times), axis=0)
        agreement = smooth(np.einsum("td,td->t", slope, total - slope), peak_width / 4 / step)
        own = even_times(run.rt[0], run.rt[-1], step)
        weight = np.interp(path(own), times, np.maximum(agreement, 0))
        shift = _penalised(path(own) - own, weight, widths * peak_width / step)
        smoothed = Warp.through(run.rt, run.rt + np.interp(run.rt, own, shift))
        warps.append(replace(Warp.identity(run.rt).then(path), aligned=smoothed.aligned))
    return warps


def _penalised(values: Floats, weight: Floats, length: float) -> Floats:
    """Weighted least squares with penalties on slope and bend, for a bandwidth of ``length``."""
    size = len(values)
    weight = weight / weight.mean() + 1e-6 if weight.any() else np.ones(size)
    bend = length**4
    bands = np.zeros((3, size))
    for stencil, cost in (((1, -2, 1), bend), ((1, -1), bend / (_LEVELS_OFF * length) ** 2)):
        rows = max(size - len(stencil) + 1, 0)
        for i, left in enumerate(stencil):
            for j, right in enumerate(stencil[i:]):
                bands[j, i : i + rows] += cost * left * right
    bands[0] += weight
    return solve_banded(bands, weight * values)


@kernel
def solve_banded(bands: Floats, right: Floats) -> Floats:
    """Solve a positive definite system whose entry (i + n, i) is ``bands[n, i]``, in place.

    SciPy does the same, but takes longer to import than an alignment takes to smooth.
    """
    size = len(right)
    for i in range(size):
        for n in range(1, min(len(bands), size - i)):
            factor = bands[n, i] / bands[0, i]
            right[i + n] -= factor * right[i]
            for m in range(n, min(len(bands), size - i)):
                bands[m - n, i + n] -= factor * bands[m, i]
    for i in range(size - 1, -1, -1):
        for n in range(1, min(len(bands), size - i)):
            right[i] -= bands[n, i] * right[i + n]
        right[i] /= bands[0, i]
    return right
