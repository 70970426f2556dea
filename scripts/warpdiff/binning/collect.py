"""Streams scans into a run that is sorted by m/z."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.binning.alternation import cycle_length
from warpdiff.binning.centroid import centroid
from warpdiff.binning.resolution import mz_scatter, weak_mz_scatter
from warpdiff.binning.saturation import saturation_shift
from warpdiff.binning.scan_times import rounded_times
from warpdiff.binning.stitching import stitched
from warpdiff.errors import InputError
from warpdiff.model.arrays import Floats, Ints, spread_over
from warpdiff.model.runs import INDEX_STRIDE, MOST_POINTS, Run, Scan
from warpdiff.model.scan_windows import range_period, stated_ranges, window_cycle

_FLOOR_QUANTILE = 0.1
_HIGHEST_THRESHOLD = 1.2  # The lowest point of a sparse scan can lie far above the threshold.
_SCATTER_PAIRS, _WEAK_PAIRS = 100, 20
_FIRST_SIZE, _PIECE = 1 << 24, 1 << 15
_MOST_WINDOWS = 16  # more are what each scan measured, and not what was scanned
_FEWEST_CLIPPED, _MOST_CLIPPED = 5, 100_000  # five points are not all the highest by chance


class UnfitRunError(InputError):
    """The caller knows the file, and adds its name."""


class EmptyRunError(UnfitRunError):
    """No setting would make the run fit."""


@dataclass(frozen=True)
class _Centroids:
    """A run's points, scan after scan. Scan ``k`` has those from ``ends[k]`` to ``ends[k + 1]``.

    Each of the (point, 2) ``keys`` is a point's number and, above it, its m/z. Positive floats sort
    as their bits do, and sorting plain integers beats an argsort severalfold. ``rt`` in seconds and
    the stated ``windows`` are each scan's. ``profile`` and ``polarity`` are as in ``Run``.
    """

    rt: Floats
    ends: Ints
    keys: Floats
    intensity: Floats
    windows: list[tuple[float, float] | None]
    profile: bool
    polarity: int

    def scan(self, k: int) -> Scan:
        points = slice(self.ends[k], self.ends[k + 1])
        return Scan(self.rt[k], self.keys[points, 1], self.intensity[points])

    def observed_ranges(self) -> Floats:
        """Return the (scan, 2) lowest and highest m/z in Th, which are NaN for an empty scan."""
        ranges = np.full((len(self.rt), 2), np.nan)
        has_points = np.diff(self.ends) > 0
        ranges[has_points] = self.keys[np.c_[self.ends[:-1], self.ends[1:] - 1][has_points], 1]
        return ranges


def collect(scans: Iterable[Scan]) -> Run:
    """Gather scans into a run, centroiding those in profile mode.

    Scans of the same time become one, as do those of m/z windows that take turns. An m/z error
    that grows with the intensity is removed.
    """
    points, windows = _stitched_if_windows(_gathered(scans))
    _check_one_kind(points)
    mz = points.keys[:, 1]
    if shift := saturation_shift(mz, points.intensity, points.ends):
        mz[:] = shift.removed(mz, points.intensity)
    return replace(_as_run(points), windows=windows, saturation_ppm=shift.ppm if shift else 0.0)


def _gathered(scans: Iterable[Scan]) -> _Centroids:
    """Return the centroids of all ``scans``, and refuse a run without any signal or duration."""
    keys, intensity = np.empty((_FIRST_SIZE, 2), np.float32), np.empty(_FIRST_SIZE, np.float32)
    rt, ends, windows, polarities, profile = [], [0], [], set(), False
    for scan in scans:
        windows.append(scan.window)
        polarities.add(scan.polarity)
        time, mz, height, still_marked, *_ = centroid(scan)
        profile |= scan.profile and not still_marked
        if np.count_nonzero(height) < len(height):
            mz, height = mz[height > 0], height[height > 0]
        start, end = ends[-1], ends[-1] + len(mz)
        if end > MOST_POINTS:
            raise EmptyRunError(f"it has more than {MOST_POINTS:,} centroids")
        if end > len(keys):
            keys, intensity = (_grown(array[:start], 2 * end) for array in (keys, intensity))
        keys[start:end, 1], intensity[start:end] = mz, height
        rt.append(time)
        ends.append(end)
    times = rounded_times(np.array(rt, float))
    if len(set(times.tolist())) < 2:
        raise EmptyRunError("its MS1 scans do not span any time")
    if ends[-1] == 0:
        raise EmptyRunError("all its MS1 scans are empty")
    polarity = polarities.pop() if len(polarities) == 1 else 0
    keys, intensity = keys[: ends[-1]], intensity[: ends[-1]]
    return _Centroids(times, np.array(ends), keys, intensity, windows, profile, polarity)


def _stitched_if_windows(points: _Centroids) -> tuple[_Centroids, int]:
    """Return the run with one scan for each cycle of m/z windows, and the number of windows."""
    order = np.argsort(points.rt, kind="stable")
    cycle = window_cycle(stated_ranges(points.windows)[order])
    cycle = cycle or window_cycle(points.observed_ranges()[order])
    if cycle is None:
        return points, 1
    whole = _gathered(stitched([points.scan(k) for k in order], cycle))
    stated = set(filter(None, points.windows))
    span = (min(w[0] for w in stated), max(w[1] for w in stated)) if stated else None
    windows = [span] * len(whole.rt)
    whole = replace(whole, windows=windows, profile=points.profile, polarity=points.polarity)
    return whole, len(cycle.limits)


def _check_one_kind(points: _Centroids) -> None:
    """Refuse a run whose spectra, or their m/z ranges, show that kinds of scan take turns."""
    if len(np.unique(points.rt)) < len(points.rt):
        return
    cycle = max(cycle_length(points.scan, len(points.rt)), range_period(points.observed_ranges()))
    if cycle > 1:
        choices = " or ".join(f'"{place + 1}/{cycle}"' for place in range(cycle))
        raise UnfitRunError(
            f"its scans alternate between {cycle} kinds of spectrum, which it does not mark. "
            f"Set binning.scan_range to {choices}, for that scan of each {cycle}"
        )


def _as_run(points: _Centroids) -> Run:
    """Measure the run's levels and m/z scatter, and sort its points, which overwrites the keys."""
    times, number = np.unique(points.rt, return_inverse=True)
    counts, intensity, scan = np.diff(points.ends), points.intensity, points.scan
    starts = points.ends[:-1][counts > 0]
    totals = np.zeros(len(counts))
    totals[counts > 0] = np.add.reduceat(intensity, starts)
    lowest = np.median(np.minimum.reduceat(intensity, starts))
    floor = float(np.quantile(intensity[:: 1 + len(intensity) // 100_000], _FLOOR_QUANTILE))
    busiest = np.argsort(-totals[:-1], kind="stable").tolist()
    scatter = mz_scatter([(scan(k), scan(k + 1)) for k in busiest[:_SCATTER_PAIRS]])
    # In the very busiest scans, most weak points are artefacts of the highest peaks.
    ordinary = spread_over(busiest[: (len(busiest) + 1) // 2], _WEAK_PAIRS)
    weak_scatter = None
    if scatter is not None:
        weak_scatter = weak_mz_scatter([(scan(k), scan(k + 1)) for k in ordinary])
    scan_number = np.repeat(number.astype(np.uint16 if len(times) <= 1 << 16 else np.int32), counts)
    mz, scan_number, intensity = _sorted(points.keys, scan_number, intensity)
    windows = set(points.windows)
    known = [window for window in windows if window is not None and len(windows) <= _MOST_WINDOWS]
    clipped = np.flatnonzero(intensity >= 0.999 * intensity.max())
    clipped = clipped[: _MOST_CLIPPED if len(mz) / 10 > len(clipped) >= _FEWEST_CLIPPED else 0]
    return Run(
        rt=times,
        tic=np.bincount(number, totals).astype(np.float64),
        floor=floor,
        threshold=min(float(lowest), _HIGHEST_THRESHOLD * floor),
        scatter_ppm=scatter,
        profile=points.profile,
        index=np.r_[mz[::INDEX_STRIDE], mz[-1]].astype(np.float64),
        mz=mz,
        scan=scan_number,
        intensity=intensity,
        scanned=[min(w[0] for w in known), max(w[1] for w in known)] if known else None,
        weak_scatter_ppm=weak_scatter,
        polarity=points.polarity,
        clipped=np.array([mz[clipped], times[scan_number[clipped]]]),
    )


def _grown(values: Floats, length: int) -> Floats:
    """Memory that is not yet written to costs nothing."""
    larger = np.empty((length, *values.shape[1:]), values.dtype)
    larger[: len(values)] = values
    return larger


def _sorted(keys: Floats, *columns: NDArray[Any]) -> list[NDArray[Any]]:
    """The m/z and ``columns`` in order of m/z, in pieces that stay in the processor's cache."""
    numbers, pieces = keys.view(np.int32)[:, 0], range(0, len(keys), _PIECE)
    for start in pieces:
        numbers[start : start + _PIECE] = np.arange(start, min(start + _PIECE, len(keys)))
    keys.view("<i8").ravel().sort()
    ordered = [np.empty(len(keys), column.dtype) for column in (keys, *columns)]
    for start in pieces:
        piece = slice(start, start + _PIECE)
        ordered[0][piece], order = keys[piece, 1], numbers[piece].astype(np.intp)
        for column, out in zip(columns, ordered[1:], strict=True):
            out[piece] = column.take(order)
    return ordered
