"""What later stages need to know of a study's runs, measured without their labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from warpdiff.binning.calibration import calibrate, strongest_mz
from warpdiff.binning.lost_signal import lost_scans
from warpdiff.binning.mz_drift import mz_errors
from warpdiff.binning.peak_width import measure_peak_width
from warpdiff.binning.resolution import mz_tolerance
from warpdiff.model.arrays import Bools, Floats, distinct, spread_over
from warpdiff.model.filters import running
from warpdiff.model.runs import BinnedRun, MzDrift, MzGrid, Run
from warpdiff.runtime.lazy import Lazy
from warpdiff.runtime.parallel import map_threads

_ION_RUNS, _IONS = 8, 1000
_MANY, _MOSTLY = 0.05, 0.6  # fractions of all points


@dataclass(frozen=True)
class Corrections:
    """Of one run, as in ``BinnedRun``. It has ``limits`` if it covers less than the study does."""

    drift: MzDrift | None = None
    lost: Bools | None = None
    limits: list[float] | None = None


@dataclass(frozen=True)
class Overview:
    """``ions`` are the m/z of ions that are strong in most runs, strongest first.

    ``peak_width`` is the typical full width at half height in seconds. Multiplying each run by its
    entry in ``scales`` gives it the median total ion count (Listgarten 2007, 6.4.1), and
    multiplying its m/z by its entry in ``calibration`` makes it agree with the other runs.
    ``limits`` is the m/z range that all runs cover, if they differ. Chromatograms have
    ``channels``. ``names`` and ``corrections`` are those of the runs.
    """

    grid: MzGrid
    ions: Floats
    peak_width: float
    scales: Floats
    calibration: Floats
    blanks: list[int]
    limits: list[float] | None
    channels: list[str]
    names: list[str] = field(default_factory=list)
    corrections: list[Corrections] = field(default_factory=list)

    def binned(self, runs: Sequence[Run]) -> Sequence[BinnedRun]:
        """Return the study's ``runs`` with their bins and corrections."""

        def corrected(run: Run, factor: float, own: Corrections) -> BinnedRun:
            low, high = own.limits or self.limits or (0.0, np.inf)
            return BinnedRun(run, self.grid, float(factor), (low, high), own.drift, own.lost)

        corrections = self.corrections or [Corrections()] * len(runs)
        return Lazy(corrected, runs, self.calibration.tolist(), corrections)

    def of_runs(self, runs: Sequence[tuple["Overview", int]]) -> "Overview":
        """Return this study with other ``runs``, each given by an overview and its number there."""
        return replace(
            self,
            scales=np.array([own.scales[k] for own, k in runs]),
            calibration=np.array([own.calibration[k] for own, k in runs]),
            blanks=[place for place, (own, k) in enumerate(runs) if k in own.blanks],
            names=[own.names[k] for own, k in runs],
            corrections=[own.corrections[k] for own, k in runs],
        )


def overview(
    runs: Sequence[Run],
    grid: MzGrid,
    typical: Sequence[int],
    blanks: Sequence[int] = (),
    peak_width: float | None = None,
    threads: int = 1,
) -> Overview:
    """``typical`` are the runs that show what the study's samples are like.

    Blanks are not scaled.
    """
    channels, ones = runs[0].channels, np.ones(len(runs))
    limits = None if channels else shared_range([runs[k] for k in typical])
    found = Overview(
        grid, np.arange(1.0, len(channels) + 1), 0, ones, ones, [*blanks], limits, channels
    )
    if not channels:
        found = _calibrated(found, runs, typical, threads)
    binned = found.binned(runs)
    sampled = [binned[k] for k in spread_over(typical, _ION_RUNS)]
    width = peak_width or measure_peak_width(sampled, found.ions)
    lost = [None] * len(runs) if channels else lost_scans(runs, typical, blanks, width)
    level = total_levels(runs, typical, lost)
    if limits:
        level *= [run.spectrum().total.sum() / run.run.tic.sum() for run in binned]
    middle = np.median(level[list(typical)])
    scales = np.where((level > 0) & (middle > 0), middle / np.maximum(level, 1e-300), 1)
    scales[list(blanks)] = 1
    corrections = [Corrections(run.drift, own) for run, own in zip(binned, lost, strict=True)]
    return replace(found, peak_width=width, scales=scales, corrections=corrections)


def _calibrated(
    found: Overview, runs: Sequence[Run], typical: Sequence[int], threads: int
) -> Overview:
    """With the ions, and the m/z scales: first their large errors, and then their small offsets."""
    tolerance = mz_tolerance([runs[k] for k in typical], found.grid)
    if tolerance:
        offsets, drifts = mz_errors(runs, typical, tolerance, threads)
        is_large = np.abs(offsets).max() > tolerance / 2 or any(drifts)
        factors = 1 / (1 + 1e-6 * offsets * (is_large or not found.grid.relative))
        found = replace(found, calibration=factors, corrections=list(map(Corrections, drifts)))
    binned = found.binned(runs)
    ions = shared_ions([binned[k] for k in spread_over(typical, _ION_RUNS)], threads=threads)
    if not found.grid.relative:
        return replace(found, ions=ions)
    factors, ions = calibrate(binned, ions, typical, threads)
    return replace(found, ions=ions, calibration=found.calibration * factors)


def shared_range(runs: Sequence[Run]) -> list[float] | None:
    """The m/z range that all runs cover, or None if none lacks any.

    Beyond it, absence would look like a marker.

    A run that does not state its range counts as cut off only where the others have many points.
    One that lacks most of the usual range is of something else, and does not count.
    """
    marks = np.sort(np.concatenate([run.index for run in spread_over(runs, 16)]))

    def beyond(low: float, high: float) -> Floats:
        return np.array(
            [marks.searchsorted(low), len(marks) - marks.searchsorted(high, "right")]
        ) / len(marks)

    low, high = 0.0, np.inf
    for run in runs:
        ends = run.scanned or run.index[[0, -1]]
        lacking = beyond(*ends)
        if lacking.sum() < _MOSTLY:
            cut = lacking > (1e-3 if run.scanned else _MANY)
            low, high = max(low, ends[0] * cut[0]), min(high, ends[1] if cut[1] else np.inf)
    return (
        [float(low), float(min(high, marks[-1] * 2))] if 0 < beyond(low, high).sum() < 1 else None
    )


def total_levels(
    runs: Sequence[Run], typical: Sequence[int], lost: Sequence[Bools | None]
) -> Floats:
    """The mean ion count per scan, over the time that each run shares with the typical run.

    A run that is longer or scans faster is thus not taken for one with more sample. Scans that
    were ``lost`` count as much as the other runs suggest.
    """
    start, end = np.median([runs[k].rt[[0, -1]] for k in typical], axis=0)

    def level(run: Run, failed: Bools | None) -> float:
        tic = run.tic
        if failed is not None:
            others = (runs[k] for k in spread_over(typical, _ION_RUNS))
            usual = np.median([np.interp(run.rt, each.rt, each.tic) for each in others], axis=0)
            tic = np.where(failed, usual * tic[~failed].sum() / (usual[~failed].sum() or 1), tic)
        shared = tic[(run.rt >= start) & (run.rt <= end)]
        return float((shared if shared.any() else tic).mean())

    return np.array(list(map(level, runs, lost)))


def shared_ions(runs: Sequence[BinnedRun], count: int = _IONS, threads: int = 1) -> Floats:
    """The m/z of the ``count`` ions whose highest point is greatest in the median run."""
    spectra = map_threads(BinnedRun.spectrum, runs, threads)
    bins = distinct(np.concatenate([spectrum.bins for spectrum in spectra]))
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
