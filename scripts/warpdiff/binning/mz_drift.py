"""Finds large errors of the m/z scale: offsets, and steps or drifts along time or along m/z.

Strong ions lie thousands of ppm apart, so a run's strong point is nearly always the nearest strong
ion of another run. That needs no bins, and so works however far the scales have parted.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints, group_midmeans, spread_over
from warpdiff.model.filters import running_median
from warpdiff.model.runs import MzDrift, Points, Run
from warpdiff.runtime.lazy import select
from warpdiff.runtime.parallel import map_threads

_SEARCH = 220.0  # ppm; two runs may each be 100 off, in opposite directions
_STRONG = 0.002  # of its scan's total
_MOST_POINTS = 12_000  # of a run
_FEWEST_IONS = 12  # for a knot along m/z
_KNOTS = 6
_SCANS = 5  # to each side, in the running median along time
_NEGLIGIBLE = 0.35  # of the tolerance: a region's m/z range absorbs less, and noise feigns it


class MzErrors(NamedTuple):
    """Each run's ``offsets`` in ppm from the median steady run, and any ``drifts`` that matter."""

    offsets: Floats
    drifts: list[MzDrift | None]


class _Fit(NamedTuple):
    offset: float
    by_scan: Floats
    by_mz: Floats


def mz_errors(
    runs: Sequence[Run], typical: Sequence[int], tolerance: float, threads: int = 1
) -> MzErrors:
    """``tolerance`` is the ppm within which points count as one ion's."""
    chosen = spread_over(typical, 8)
    sampled = dict(
        zip(chosen, map_threads(_strong_points, select(runs, chosen), threads), strict=True)
    )
    steadiest = min(sampled, key=lambda k: _unsteadiness(sampled[k].mz))
    ions = _ions(sampled[steadiest].mz, tolerance)
    if len(ions) < _FEWEST_IONS:
        return MzErrors(np.zeros(len(runs)), [None] * len(runs))
    parts = np.array_split(ions, min(len(ions) // _FEWEST_IONS, _KNOTS))
    part_of = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    centres = np.array([np.median(part) for part in parts])
    knots = np.r_[0.9 * ions[0], centres, 1.1 * ions[-1]]

    def fitted(k: int) -> _Fit | None:
        points = sampled.get(k) or _strong_points(runs[k])
        return _fit(points, len(runs[k].rt), ions, part_of, knots, tolerance)

    fits = map_threads(fitted, range(len(runs)), threads)
    usual = [fit for k in typical if (fit := fits[k])]
    if (own := fits[steadiest]) is None:
        return MzErrors(np.zeros(len(runs)), [None] * len(runs))
    # The steadiest run sets the curve along m/z too, unless most runs disagree with it.
    curves = np.array([fit.by_mz for fit in usual])
    agree = np.abs(curves - own.by_mz)[:, 1:-1].max(axis=1) < _NEGLIGIBLE * tolerance
    bend = np.median(curves[agree] if agree.mean() >= 0.5 else curves, axis=0)

    def drift(run: Run, fit: _Fit) -> MzDrift | None:
        by_scan = fit.by_scan - np.interp(run.rt, runs[steadiest].rt, own.by_scan)
        # A small wiggle is noise, and removing it would set the corrected runs apart from the rest.
        course = running_median(by_scan, min(len(by_scan) // 8, 200))
        by_scan = np.where(np.abs(by_scan - course) > _NEGLIGIBLE * tolerance, by_scan, course)
        in_time = np.quantile(np.abs(by_scan), 0.97) > _NEGLIGIBLE * tolerance
        in_mz = np.abs(fit.by_mz - bend)[1:-1].max() > _NEGLIGIBLE * tolerance
        found = MzDrift(by_scan * in_time, knots, (fit.by_mz - bend) * in_mz)
        return found if in_time or in_mz else None

    drifts = [fit and drift(run, fit) for run, fit in zip(runs, fits, strict=True)]
    steady = [fit for k in typical if (fit := fits[k]) and not drifts[k]]
    offset = np.median([fit.offset for fit in steady or usual])
    return MzErrors(np.array([fit.offset - offset if fit else 0.0 for fit in fits]), drifts)


def _strong_points(run: Run) -> Points:
    """Strong in their own scans, so that they cover all times."""
    least, parts = (_STRONG * run.tic).astype(np.float32), []
    for points in run.chunks():
        strong = np.flatnonzero(points.intensity > np.maximum(least, 3 * run.floor)[points.scan])
        parts.append([column[strong] for column in points])
    mz, scan, intensity = map(np.concatenate, zip(*parts, strict=True))
    if len(mz) > _MOST_POINTS:
        kept = np.sort(np.argpartition(run.tic[scan] / intensity, _MOST_POINTS)[:_MOST_POINTS])
        mz, scan, intensity = mz[kept], scan[kept], intensity[kept]
    return Points(mz.astype(np.float64), scan.astype(np.int64), intensity)


def _clusters(mz: Floats, ppm: float) -> Ints:
    return np.cumsum(np.diff(mz, prepend=mz[:1]) > 1e-6 * ppm * mz)


def _unsteadiness(mz: Floats) -> float:
    """How far the points of one run lie from their own ions' means."""
    if len(mz) < _MOST_POINTS / 100:
        return np.inf
    ion = _clusters(mz, _SEARCH / 2)
    apart = np.abs(mz / (np.bincount(ion, mz) / np.bincount(ion))[ion] - 1)
    return float(np.quantile(apart, 0.8))


def _ions(mz: Floats, tolerance: float) -> Floats:
    ion = _clusters(mz, tolerance / 2)
    counts = np.bincount(ion)
    return group_midmeans(ion, mz, len(counts))[counts >= 3]


def _fit(
    points: Points, scans: int, ions: Floats, part_of: Ints, knots: Floats, tolerance: float
) -> _Fit | None:
    """None if the run has too few of the ``ions``. Each of those lies in a part, about a knot."""
    by_scan: Floats = np.zeros(scans)
    by_mz: Floats = np.zeros(len(knots))
    offset = 0.0
    # The first round matches ions from afar, and the second starts from what it found.
    for _ in range(2):
        known = offset + by_scan[points.scan] + np.interp(points.mz, knots, by_mz)
        ion = np.searchsorted((ions[1:] + ions[:-1]) / 2, points.mz / (1 + 1e-6 * known))
        error = 1e6 * (points.mz / ions[ion] - 1)
        near = np.abs(error) < _SEARCH
        ion, error, mz, scan = ion[near], error[near], points.mz[near], points.scan[near]
        by_ion = group_midmeans(ion, error - by_scan[scan], len(ions))
        seen = np.flatnonzero(np.isfinite(by_ion))
        if len(seen) < _FEWEST_IONS:
            return None
        by_mz = _along_mz(group_midmeans(part_of[seen], by_ion[seen], len(knots) - 2), knots)
        if not _is_borne_out(by_ion[seen], np.interp(ions[seen], knots, by_mz), tolerance):
            by_mz = np.full(len(knots), np.median(by_ion[seen]))
        by_scan = _along_time(scan, error - np.interp(mz, knots, by_mz), scans)
        offset = float(np.median(by_mz[1:-1]) + np.median(by_scan))
        by_mz, by_scan = by_mz - np.median(by_mz[1:-1]), by_scan - np.median(by_scan)
        if max(abs(offset), np.abs(by_mz).max(), np.abs(by_scan).max()) < tolerance:
            break
    # Ions that were matched by chance do not agree on an error.
    left = error - offset - by_scan[scan] - np.interp(mz, knots, by_mz)
    is_sound = np.median(np.abs(group_midmeans(ion, left, len(ions))[seen])) < tolerance / 2
    return _Fit(offset, by_scan, by_mz) if is_sound else None


def _is_borne_out(errors: Floats, curve: Floats, tolerance: float) -> bool:
    """Whether the ``curve`` suits the ions better than a plain offset does.

    A few ions that only some runs have, beside ions that all have, can bend it away from the rest.
    """
    misfits = np.abs([errors - curve, errors - np.median(errors)]).clip(max=tolerance / 2)
    return bool(misfits[0].sum() < misfits[1].sum())


def _along_mz(means: Floats, knots: Floats) -> Floats:
    """At all knots, from those between the ends. The end ones go on in a straight line."""
    inner = np.interp(knots[1:-1], knots[1:-1][np.isfinite(means)], means[np.isfinite(means)])
    slopes = np.diff(inner) / np.diff(knots[1:-1]) if len(inner) > 1 else np.zeros(1)
    ends = inner[[0, -1]] + slopes[[0, -1]] * (knots[[0, -1]] - knots[[1, -2]])
    return np.r_[ends[0], inner, ends[1]]


def _along_time(scan: Ints, error: Floats, scans: int) -> Floats:
    """Only scans with several ions count, as a single one may be matched wrongly."""
    means = group_midmeans(scan, error, scans)
    known = np.flatnonzero(np.bincount(scan, None, scans) >= 5)
    if len(known) <= 2 * _SCANS:
        return np.zeros(scans)
    return np.interp(np.arange(scans), known, running_median(means[known], _SCANS))
