"""Streams scans into a run that is sorted by m/z."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.binning.alternation import cycle_length
from warpdiff.binning.centroid import centroid
from warpdiff.binning.resolution import mz_scatter, weak_mz_scatter
from warpdiff.binning.scan_times import rounded_times
from warpdiff.errors import InputError
from warpdiff.model.arrays import Floats, spread_over
from warpdiff.model.runs import INDEX_STRIDE, MOST_POINTS, Run, Scan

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


def collect(scans: Iterable[Scan]) -> Run:
    """Gather scans, centroiding those in profile mode. Scans of the same time become one."""
    # Each key is a point's number and, above it, its m/z. Positive floats sort as their bits do,
    # and sorting plain integers beats an argsort severalfold.
    keys, intensity = np.empty((_FIRST_SIZE, 2), np.float32), np.empty(_FIRST_SIZE, np.float32)
    rt, ends, windows, polarities, profile = [], [0], set(), set(), False
    for scan in scans:
        windows.add(scan.window)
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
    times, number = np.unique(rounded_times(np.array(rt, float)), return_inverse=True)
    counts, keys, intensity = np.diff(ends), keys[: ends[-1]], intensity[: ends[-1]]
    if len(times) < 2:
        raise EmptyRunError("its MS1 scans do not span any time")
    if len(keys) == 0:
        raise EmptyRunError("all its MS1 scans are empty")
    totals = np.zeros(len(rt))
    totals[counts > 0] = np.add.reduceat(intensity, np.array(ends[:-1])[counts > 0])

    lowest = np.median(np.minimum.reduceat(intensity, np.array(ends[:-1])[counts > 0]))
    floor = float(np.quantile(intensity[:: 1 + len(intensity) // 100_000], _FLOOR_QUANTILE))

    def kept(k: int) -> Scan:
        return Scan(rt[k], keys[ends[k] : ends[k + 1], 1], intensity[ends[k] : ends[k + 1]])

    if len(times) == len(rt) and (cycle := cycle_length(kept, len(rt))) > 1:
        choices = " or ".join(f'"{place + 1}/{cycle}"' for place in range(cycle))
        raise UnfitRunError(
            f"its scans alternate between {cycle} kinds of spectrum, which it does not mark. "
            f"Set binning.scan_range to {choices}, for that scan of each {cycle}"
        )
    busiest = np.argsort(-totals[:-1], kind="stable").tolist()
    scatter = mz_scatter([(kept(k), kept(k + 1)) for k in busiest[:_SCATTER_PAIRS]])
    # In the very busiest scans, most weak points are artefacts of the highest peaks.
    ordinary = spread_over(busiest[: (len(busiest) + 1) // 2], _WEAK_PAIRS)
    weak_scatter = None
    if scatter is not None:
        weak_scatter = weak_mz_scatter([(kept(k), kept(k + 1)) for k in ordinary])
    scan_number = np.repeat(number.astype(np.uint16 if len(times) <= 1 << 16 else np.int32), counts)
    mz, scan_number, intensity = _sorted(keys, scan_number, intensity)
    known = [window for window in windows if window is not None and len(windows) <= _MOST_WINDOWS]
    clipped = np.flatnonzero(intensity >= 0.999 * intensity.max())
    clipped = clipped[: _MOST_CLIPPED if len(mz) / 10 > len(clipped) >= _FEWEST_CLIPPED else 0]
    return Run(
        rt=times,
        tic=np.bincount(number, totals).astype(np.float64),
        floor=floor,
        threshold=min(float(lowest), _HIGHEST_THRESHOLD * floor),
        scatter_ppm=scatter,
        profile=profile,
        index=np.r_[mz[::INDEX_STRIDE], mz[-1]].astype(np.float64),
        mz=mz,
        scan=scan_number,
        intensity=intensity,
        scanned=[min(w[0] for w in known), max(w[1] for w in known)] if known else None,
        weak_scatter_ppm=weak_scatter,
        polarity=polarities.pop() if len(polarities) == 1 else 0,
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
