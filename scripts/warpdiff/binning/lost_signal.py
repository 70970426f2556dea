"""Finds the stretches in which a run's spray failed."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Bools, Floats, spread_over, stretches
from warpdiff.model.filters import running, running_median
from warpdiff.model.runs import Run

_FAILED, _FAILING = 0.2, 0.5  # of the least total that the typical run has about that time
_REACH = 0.04  # of the run; by so much may its peaks, or a valve, be early or late


def lost_scans(
    runs: Sequence[Run], typical: Sequence[int], blanks: Sequence[int], peak_width: float
) -> list[Bools | None]:
    """For each run, the scans with far less signal than any other run has even between peaks.

    None where there are no such scans, and for blanks.
    """
    if len(typical) < 3:
        return [None] * len(runs)
    others = [runs[k] for k in spread_over(typical, 24)]
    times = max(others, key=lambda run: np.ptp(run.rt)).rt
    totals = np.array([np.interp(times, run.rt, _smoothed(run)) for run in others])
    usual = np.median(totals, axis=0)
    reach = max(round(_REACH * len(times)), round(2 * peak_width / np.median(np.diff(times))))
    least = np.median(running(np.minimum, totals.T, reach), axis=1)

    def lost(run: Run) -> Bools | None:
        own, expected = _smoothed(run), np.interp(run.rt, times, usual)
        level = np.quantile(own / np.maximum(expected, 1e-30), 0.75)
        floor, marked = level * np.interp(run.rt, times, least), np.zeros(len(own), bool)
        shortest = max(3, peak_width / 2 / np.median(np.diff(run.rt)))
        for start, stop in stretches(own < _FAILING * floor):
            if (own < _FAILED * floor)[start:stop].sum() >= shortest:
                marked[start:stop] = True
        return marked if marked.any() and not marked.all() else None

    return [None if k in blanks else lost(run) for k, run in enumerate(runs)]


def _smoothed(run: Run) -> Floats:
    return running_median(run.tic, 1)
