"""What casts doubt on a candidate: blanks, pooled QC runs, shifts, saturation and suppression."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats, finite_mean
from warpdiff.model.matching import near_in_mz
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.stats.design import Design

if TYPE_CHECKING:  # It loads numba, which the jobs that only write tables can do without.
    from warpdiff.results.candidates import Candidates

BACKGROUND = 1 / 3  # of the higher class's mean area
UNSTABLE = 0.3  # coefficient of variation
_NEAREST = 11  # So many clear compounds at least show what happens at a time.
_LEANING_T = 2.0  # From this t on, a compound counts as moving.
_MOSTLY = 0.6
_CHANCE = 0.01  # So seldom would compounds that move on their own feign suppression anywhere.
_FLANK = 1.5  # peak widths
_UNEQUAL = 2.0  # Classes whose thresholds differ by this factor lose different signal.
_NEAR_THRESHOLD = 3.0  # Below this multiple of the threshold, a peak loses much of its area.


def highest_mean(areas: Floats, classes: Sequence[Sequence[int]]) -> Floats:
    """Return each row's mean area in its highest class. Each class is a list of runs."""
    return np.fmax.reduce([finite_mean(areas[:, list(runs)], 1) for runs in classes])


def blank_ratio(
    areas: Floats, scales: Floats, classes: Sequence[Sequence[int]], blanks: Sequence[int]
) -> Floats:
    """Return each row's mean area in the blanks over that in its highest class.

    The background is the same in every injection, so the runs' ``scales`` are first undone.
    """
    injected = areas / scales.astype(areas.dtype)
    highest = highest_mean(injected, classes)
    return finite_mean(injected[:, list(blanks)], 1) / np.where(highest > 0, highest, np.nan)


def is_saturated(candidates: "Candidates", study: AlignedRuns) -> Bools:
    """Return whether each candidate reaches the detector's ceiling in any run."""
    saturated = np.zeros(len(candidates.mz), bool)
    reach = study.grid.width_at(candidates.mz)
    for run, warp in zip(study.runs, study.warps, strict=True):
        if run.run.clipped is not None and run.run.clipped.size:
            mz, rt = run.run.clipped
            mz = mz * run.calibration
            wider = reach + candidates.mz * (run.drift.reach if run.drift else 0)
            row, point = near_in_mz(mz, candidates.mz, wider)
            rt = warp(rt[point])
            saturated[row[(candidates.rt_start[row] <= rt) & (rt <= candidates.rt_end[row])]] = True
    return saturated


def is_below_threshold(
    candidates: "Candidates", width: Floats, study: AlignedRuns, scales: Floats, design: Design
) -> Bools:
    """Return whether each candidate could seem to differ because one class's runs hide more.

    A dilute class has a higher threshold once it is scaled, and so has one that was filtered.
    """
    thresholds = scales * np.array([run.run.detection_limit for run in study.runs])
    by_class = np.array([np.median(thresholds[runs]) for runs in design.runs_by_class()])
    height = highest_mean(candidates.areas, design.runs_by_class()) / width
    is_unequal = by_class.max() > _UNEQUAL * by_class[candidates.up]
    return np.asarray(is_unequal & (height < _NEAR_THRESHOLD * by_class.max()))


def moves_with_its_time(
    times: Floats, signs: Floats, rt: Floats, t: Floats, peak_width: float
) -> Bools:
    """Return whether most compounds that elute near each of the ``times`` change with that sign.

    A large peak that suppresses ionisation in one class does that. ``rt`` and ``t`` are those of
    all clear compounds.
    """
    is_flagged = np.zeros(len(times), bool)
    if len(rt) < 4 * _NEAREST:
        return is_flagged
    order = np.argsort(rt, kind="stable")
    rt = rt[order]
    nearest = (np.arange(len(rt)) - _NEAREST // 2).clip(0, len(rt) - _NEAREST)
    first = np.minimum(rt.searchsorted(rt - peak_width / 2), nearest)
    stop = np.maximum(rt.searchsorted(rt + peak_width / 2), nearest + _NEAREST)
    for sign in (1, -1):
        is_moving = sign * t[order] > _LEANING_T
        running = np.r_[0, np.cumsum(is_moving)]
        count = running[stop] - running[first]
        chance = special.bdtrc(np.maximum(count - 1, 0), stop - first, is_moving.mean())
        # The suppression fades on the flanks of its peak, where fewer compounds show it.
        zone = rt[(count >= _MOSTLY * (stop - first)) & (chance < _CHANCE * _NEAREST / len(rt))]
        before, after = zone.searchsorted(times + np.outer([-1, 1], _FLANK * peak_width))
        is_flagged |= (signs == sign) & (after > before)
    return is_flagged


def flag_texts(marks: Mapping[str, Bools]) -> list[str]:
    """Return the names of the marks that each row has, parted by commas."""
    pattern = np.sum([is_marked << n for n, is_marked in enumerate(marks.values())], axis=0)
    patterns, which = np.unique(pattern, return_inverse=True)
    texts = [", ".join(compress(marks, (each >> np.arange(len(marks))) & 1)) for each in patterns]
    return [texts[n] for n in which.tolist()]
