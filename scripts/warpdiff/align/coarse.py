"""The coarse shift that comes before every aligner (Listgarten 2007, 6.4.1)."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.traces import Traces, common_times
from warpdiff.model.warp import Warp


def coarse_shifts(runs: Sequence[Traces]) -> list[Warp]:
    """Shift each run so that its centre of mass is the median one.

    Only the time that all runs cover counts, or a run that is merely longer would be moved.
    """
    times = common_times(runs, 0)
    times = times[(times >= max(r.rt[0] for r in runs)) & (times <= min(r.rt[-1] for r in runs))]
    masses = [np.interp(times, run.rt, np.maximum(run.values, 0).sum(axis=1)) for run in runs]
    centres = np.array([mass @ times / mass.sum() if mass.any() else np.nan for mass in masses])
    known = ~np.isnan(centres)
    shifts = np.where(known, np.median(centres[known]) - centres, 0) if known.any() else known * 0
    return [Warp(run.rt, run.rt + shift) for run, shift in zip(runs, shifts, strict=True)]
