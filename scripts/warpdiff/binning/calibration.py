"""Removes the few ppm by which the m/z scales of high-resolution runs differ."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Floats
from warpdiff.model.runs import BinnedRun, Points
from warpdiff.runtime.parallel import map_threads

_IONS = 200
_LEAST_IONS = 5
_SEARCH = 3  # bins


def strongest_mz(points: Points) -> float:
    """The weighted mean m/z of the points that reach half the highest."""
    weight = np.maximum(points.intensity - points.intensity.max() / 2, 0).astype(np.float64)
    return float(weight @ points.mz / weight.sum())


def calibrate(
    runs: Sequence[BinnedRun], ions: Floats, typical: Sequence[int], threads: int = 1
) -> tuple[Floats, Floats]:
    """A factor on each run's m/z that brings it to the median run's scale, and ``ions`` on that."""
    reach = _SEARCH * runs[0].grid.size * 1e-6
    sought = ions[:_IONS]

    def ratios(run: BinnedRun) -> Floats:
        ion, points = run.within(*np.outer([1 - reach, 1 + reach], sought))
        top = np.zeros(len(sought), np.float32)
        np.maximum.at(top, ion, points.intensity)
        weight = np.maximum(points.intensity - top[ion] / 2, 0).astype(np.float64)
        moment, total = (np.bincount(ion, v, len(top)) for v in (weight * points.mz, weight))
        is_seen = np.bincount(ion, None, len(top)) >= 3
        return np.divide(moment, total * sought, out=np.full(len(top), np.nan), where=is_seen)

    ratio = np.array(map_threads(ratios, runs, threads))
    shared = np.isfinite(ratio[list(typical)]).mean(axis=0) > 0.5
    centre = np.nanmedian(ratio[list(typical)][:, shared], axis=0)
    offsets = [row[np.isfinite(row)] for row in ratio[:, shared] / centre]
    factors = np.array([1 / np.median(row) if len(row) >= _LEAST_IONS else 1.0 for row in offsets])
    ions = ions.copy()
    ions[np.flatnonzero(shared)] *= centre
    return factors, ions
