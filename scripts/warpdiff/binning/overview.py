"""What later stages need to know of a study's runs, measured without their labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.arrays import Floats, spread_over
from warpdiff.binning.calibration import calibrate, strongest_mz
from warpdiff.filters import baseline, running, smooth
from warpdiff.runs import BinnedRun, MzGrid, Run

_ION_RUNS, _IONS = 8, 1000
_WIDTH_RUNS, _WIDTH_IONS = 6, 150


@dataclass(frozen=True)
class Overview:
    """``ions`` are the m/z of ions that are strong in most runs, strongest first.

    ``peak_width`` is the typical full width at half height in seconds. Multiplying each run by its
    entry in ``scales`` gives it the median total ion count (Listgarten 2007, 6.4.1), and
    multiplying its m/z by its entry in ``calibration`` makes it agree with the other runs.
    """

    grid: MzGrid
    ions: Floats
    peak_width: float
    scales: Floats
    calibration: Floats
    blanks: list[int]

    def binned(self, runs: Sequence[Run]) -> list[BinnedRun]:
        pairs = zip(runs, self.calibration, strict=True)
        return [BinnedRun(run, self.grid, float(factor)) for run, factor in pairs]


def overview(
    runs: Sequence[Run],
    grid: MzGrid,
    typical: Sequence[int],
    blanks: Sequence[int] = (),
    peak_width: float | None = None,
) -> Overview:
    """``typical`` are the runs that show what the study's samples are like. Blanks are not scaled."""
    measured = [BinnedRun(runs[k], grid) for k in spread_over(typical, _ION_RUNS)]
    ions = shared_ions(measured)
    calibration = np.ones(len(runs))
    if grid.relative:
        calibration, ions = calibrate(runs, grid, ions, typical)
        measured = [
            BinnedRun(runs[k], grid, calibration[k]) for k in spread_over(typical, _ION_RUNS)
        ]
    level = total_levels(runs, typical)
    scales = np.median(level[list(typical)]) / level
    scales[list(blanks)] = 1
    return Overview(
        grid,
        ions,
        peak_width or measure_peak_width(measured, ions),
        scales,
        calibration,
        list(blanks),
    )


def total_levels(runs: Sequence[Run], typical: Sequence[int]) -> Floats:
    """The mean ion count per scan, over the time that each run shares with the typical run.

    A run that is longer or scans faster is thus not taken for one with more sample.
    """
    start, end = np.median([runs[k].rt[[0, -1]] for k in typical], axis=0)
    shared = [run.tic[(run.rt >= start) & (run.rt <= end)] for run in runs]
    pairs = zip(shared, runs, strict=True)
    return np.array([(tic if tic.any() else run.tic).mean() for tic, run in pairs])


def shared_ions(runs: Sequence[BinnedRun], count: int = _IONS) -> Floats:
    """The m/z of the ``count`` ions whose highest point is greatest in the median run."""
    spectra = [run.spectrum() for run in runs]
    bins = np.unique(np.concatenate([spectrum.bins for spectrum in spectra]))
    # Adjacent bins stay adjacent, and every gap shrinks to two empty rows.
    rows = np.r_[0, np.cumsum(np.minimum(np.diff(bins), 3))]
    apex = np.zeros((rows[-1] + 1, len(runs)), np.float32)
    for column, spectrum in enumerate(spectra):
        apex[rows[np.searchsorted(bins, spectrum.bins)], column] = spectrum.apex
    height = np.median(running(np.maximum, apex, 1), axis=1)[rows]
    own = np.sqrt(apex).mean(axis=1)
    ridge = ((own >= np.r_[0, own[:-1]]) & (own > np.r_[own[1:], 0]))[rows]
    ranked = np.flatnonzero(ridge)[np.lexsort((-own[rows][ridge], -height[ridge]))]
    centres = []
    for row in ranked[:count]:
        # The run of middling height among those that have the ion.
        present = np.flatnonzero(apex[rows[row]])
        middle = present[np.argsort(apex[rows[row], present])[len(present) // 2]]
        points = runs[middle].in_bins(bins[row], bins[row] + 1)
        centres.append(strongest_mz(points) if len(points.mz) else runs[0].grid.mz(bins[row] + 0.5))
    return np.array(centres, dtype=np.float64)


def measure_peak_width(runs: Sequence[BinnedRun], ions: Floats) -> float:
    """The median width at half height, in seconds, of the strong ions' highest peaks."""
    widths = [
        width
        for run in spread_over(runs, _WIDTH_RUNS)
        for mz in ions[:_WIDTH_IONS]
        if (width := highest_peak_width(run.rt, run.trace(run.near(mz)))) is not None
    ]
    interval = float(np.median([np.median(np.diff(run.rt)) for run in runs]))
    return max(float(np.median(widths)) if widths else 8 * interval, 2 * interval)


def highest_peak_width(rt: Floats, trace: Floats) -> float | None:
    """The width at half height of a trace's highest peak, if that stands clear of its baseline."""
    trace = smooth(trace, 0.7)
    above = trace - baseline(trace, max(len(trace) // 10, 2))
    apex = int(above.argmax())
    low = np.flatnonzero(above <= above[apex] / 2)
    before, after = low[low < apex], low[low > apex]
    if above[apex] < 0.7 * trace[apex] or len(before) == 0 or len(after) == 0:
        return None
    rise, fall = [before[-1], before[-1] + 1], [after[0], after[0] - 1]
    start, end = (np.interp(above[apex] / 2, above[side], rt[side]) for side in (rise, fall))
    return float(end - start)
