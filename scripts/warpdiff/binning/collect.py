"""Streams scans into a run that is sorted by m/z."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.binning.centroid import centroid
from warpdiff.binning.resolution import mz_scatter
from warpdiff.errors import InputError
from warpdiff.runs import INDEX_STRIDE, Run, Scan

_FLOOR_QUANTILE = 0.1
_SCATTER_PAIRS = 100
MOST_POINTS = 2**31 - 1


class EmptyRunError(InputError):
    """The caller knows the file, and adds its name."""


def collect(scans: Iterable[Scan]) -> Run:
    """Gather scans, centroiding those in profile mode. Scans of the same time become one."""
    kept, profile = [], False
    for scan in scans:
        profile |= scan.profile
        rt, mz, intensity, *_ = centroid(scan)
        mz, intensity = mz.astype(np.float32), intensity.astype(np.float32)
        if not intensity.all():
            mz, intensity = mz[intensity > 0], intensity[intensity > 0]
        kept.append(Scan(rt, mz, intensity))
    times, number = np.unique([scan.rt for scan in kept], return_inverse=True)
    counts = np.array([len(scan.mz) for scan in kept], np.int64)
    if len(times) < 2:
        raise EmptyRunError("its MS1 scans do not span any time")
    if counts.sum() == 0:
        raise EmptyRunError("all its MS1 scans are empty")
    if counts.sum() > MOST_POINTS:
        raise EmptyRunError(f"it has more than {MOST_POINTS:,} centroids")
    totals = np.array([scan.intensity.sum(dtype=np.float64) for scan in kept])
    busiest = np.argsort(-totals[:-1], kind="stable")[:_SCATTER_PAIRS]
    scatter = mz_scatter([(kept[k], kept[k + 1]) for k in busiest])

    # Positive floats sort as their bits do, and sorting plain integers beats an argsort severalfold.
    keys = np.empty((counts.sum(), 2), np.int32)
    keys[:, 0] = np.arange(len(keys), dtype=np.int32)
    np.concatenate([scan.mz.view(np.int32) for scan in kept], out=keys[:, 1])
    intensity = np.concatenate([scan.intensity for scan in kept])
    del kept
    keys.view("<i8").sort(axis=0)
    intensity = _gather(intensity, keys[:, 0])
    scan_number = _gather(np.repeat(number.astype(np.int32), counts), keys[:, 0])
    mz = keys[:, 1].copy().view(np.float32)
    return Run(
        rt=times,
        tic=np.bincount(number, totals).astype(np.float64),
        floor=float(np.quantile(intensity[:: 1 + len(mz) // 100_000], _FLOOR_QUANTILE)),
        scatter_ppm=scatter,
        profile=profile,
        index=np.r_[mz[::INDEX_STRIDE], mz[-1]].astype(np.float64),
        mz=mz,
        scan=scan_number,
        intensity=intensity,
    )


def _gather(values: NDArray[Any], order: NDArray[Any]) -> NDArray[Any]:
    """``values[order]``, in pieces, since NumPy would widen all of ``order`` at once."""
    out = np.empty_like(values)
    for start in range(0, len(order), 1 << 16):
        piece = slice(start, start + (1 << 16))
        values.take(order[piece], out=out[piece], mode="clip")
    return out
