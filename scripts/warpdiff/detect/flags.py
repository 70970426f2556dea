"""What casts doubt on a candidate: blanks, pooled QC runs, shifts and saturation."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from warpdiff.arrays import Bools, Floats, finite_mean, ranges
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.candidates import Candidates
from warpdiff.detect.design import Design

BACKGROUND = 1 / 3  # of the higher class's mean area
UNSTABLE = 0.3  # coefficient of variation


def blank_ratio(found: Candidates, design: Design, blanks: Sequence[int]) -> Floats:
    """The blanks' mean area over that of the class in which each candidate is higher."""
    sides = (design.runs_of(side) for side in (True, False))
    higher = np.where(found.up_in_first, *(finite_mean(found.areas[:, side], 1) for side in sides))
    return finite_mean(found.areas[:, list(blanks)], 1) / np.where(higher > 0, higher, np.nan)


def qc_variation(found: Candidates, qc: Sequence[int]) -> Floats:
    """The coefficient of variation of each candidate's area in the QC runs; NaN without two."""
    areas = found.areas[:, list(qc)]
    mean, count = finite_mean(areas, 1), np.isfinite(areas).sum(axis=1)
    variance = np.nansum((areas - mean[:, None]) ** 2, axis=1) / np.where(
        count > 1, count - 1, np.nan
    )
    return np.sqrt(variance) / np.where(mean > 0, mean, np.nan)


def is_saturated(found: Candidates, study: AlignedRuns) -> Bools:
    """Whether each candidate reaches the detector's ceiling in any run."""
    saturated, reach = np.zeros(len(found.mz), bool), study.grid.width_at(found.mz)
    for run, warp in zip(study.runs, study.warps, strict=True):
        if run.run.clipped is not None and run.run.clipped.size:
            mz, rt = run.run.clipped
            mz = mz * run.calibration
            wider = reach + found.mz * (run.drift.reach if run.drift else 0)
            row, point = ranges(*mz.searchsorted((found.mz - wider, found.mz + wider)))
            rt = warp(rt[point])
            saturated[row[(found.rt_start[row] <= rt) & (rt <= found.rt_end[row])]] = True
    return saturated


def flags(ratio: Floats, variation: Floats, shifted: Bools, saturated: Bools) -> list[str]:
    names = ("background", "unstable", "shifted", "saturated")
    marks = (ratio > BACKGROUND, variation > UNSTABLE, shifted, saturated)
    return [", ".join(compress(names, own)) for own in zip(*marks, strict=True)]
