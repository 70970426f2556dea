"""What casts doubt on a candidate: blanks, pooled QC runs, shifts and saturation."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from warpdiff.arrays import Bools, Floats, finite_mean, ranges
from warpdiff.results.candidates import Candidates
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.stats.design import Design

BACKGROUND = 1 / 3  # of the higher class's mean area
UNSTABLE = 0.3  # coefficient of variation


def blank_ratio(candidates: Candidates, design: Design, blanks: Sequence[int]) -> Floats:
    """The blanks' mean area over that of the class in which each candidate is higher."""
    means = np.array([finite_mean(candidates.areas[:, runs], 1) for runs in design.runs_by_class()])
    higher = means[candidates.up, np.arange(len(candidates.mz))]
    return finite_mean(candidates.areas[:, list(blanks)], 1) / np.where(higher > 0, higher, np.nan)


def is_saturated(candidates: Candidates, study: AlignedRuns) -> Bools:
    """Whether each candidate reaches the detector's ceiling in any run."""
    saturated = np.zeros(len(candidates.mz), bool)
    reach = study.grid.width_at(candidates.mz)
    for run, warp in zip(study.runs, study.warps, strict=True):
        if run.run.clipped is not None and run.run.clipped.size:
            mz, rt = run.run.clipped
            mz = mz * run.calibration
            wider = reach + candidates.mz * (run.drift.reach if run.drift else 0)
            row, point = ranges(*mz.searchsorted((candidates.mz - wider, candidates.mz + wider)))
            rt = warp(rt[point])
            saturated[row[(candidates.rt_start[row] <= rt) & (rt <= candidates.rt_end[row])]] = True
    return saturated


def flags(ratio: Floats, variation: Floats, shifted: Bools, saturated: Bools) -> list[str]:
    names = ("background", "unstable", "shifted", "saturated")
    marks = (ratio > BACKGROUND, variation > UNSTABLE, shifted, saturated)
    return [", ".join(compress(names, marked)) for marked in zip(*marks, strict=True)]
