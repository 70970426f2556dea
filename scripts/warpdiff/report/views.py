"""Packs what the report's browser shows of each discovery into few bytes."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from warpdiff.arrays import Floats, even_times
from warpdiff.runs import BinnedRun
from warpdiff.warp import Warp

POINTS = 64  # of a trace
_KNOTS = 200  # of a warp
_AT_ONCE = 1 << 22  # cells of an (ion, scan) table


def sampled_traces(run: BinnedRun, edges: Floats, low: Floats, high: Floats) -> Floats:
    """(ion, point): the mean intensity from each m/z ``low`` to ``high``.

    ``edges`` are the (ion, point + 1) bounds of the points, on the run's own clock.
    """
    scans, parts = len(run.rt), []
    position = np.interp(edges, run.rt, np.arange(scans) + 0.5)
    middle, half = (position[:, 1:] + position[:, :-1]) / 2, np.maximum(np.diff(position) / 2, 0.5)
    for rows in np.array_split(np.arange(len(low)), len(low) * scans // _AT_ONCE + 1):
        ion, points = run.within(low[rows], high[rows])
        cells = ion * scans + points.scan
        # The ions lie end to end, so one running sum serves them all.
        total = np.r_[0, np.cumsum(np.bincount(cells, points.intensity, len(rows) * scans))]
        at = middle[rows] + scans * np.arange(len(rows))[:, None]
        before, after = (
            np.interp(at + s * half[rows], np.arange(len(total)), total) for s in (-1, 1)
        )
        parts.append((after - before) / (2 * half[rows]))
    return np.concatenate(parts) * ((edges[:, 1:] > run.rt[0]) & (edges[:, :-1] < run.rt[-1]))


def packed_traces(traces: Floats) -> dict[str, Any]:
    """Of (run, point) intensities: a byte each, on a root scale between the least and the most."""
    low, high = float(traces.min(initial=0)), float(traces.max(initial=0))
    levels = np.rint(255 * np.sqrt((traces - low) / ((high - low) or 1))).astype(np.uint8)
    return {"low": low, "high": high, "levels": base64.b64encode(levels.tobytes()).decode()}


def packed_amounts(areas: Floats) -> dict[str, Any]:
    """Two bytes each, on a root scale. The highest code marks a missing area."""
    high = float(np.nanmax(areas, initial=0))
    levels = np.nan_to_num(np.rint(65534 * np.sqrt(areas / (high or 1))), nan=65535).astype("<u2")
    return {"high": high, "levels": base64.b64encode(levels.tobytes()).decode()}


def packed_warps(warps: Sequence[Warp], span: tuple[float, float]) -> dict[str, Any]:
    """Each run's own time, at even steps of the common one."""
    times = even_times(*span, (span[1] - span[0]) / _KNOTS)
    own = [warp.inverse(times).round(3).tolist() for warp in warps]
    return {"start": span[0], "step": float(times[1] - times[0]), "own": own}


def packed_peaks(peaks: Floats, most: int = 50) -> list[list[float]]:
    """The m/z of the highest, and their heights in per cent."""
    mz, height = peaks[np.sort(np.argsort(-peaks[:, 1], kind="stable")[:most])].astype(float).T
    return [mz.round(4).tolist(), (100 * height / height.max(initial=1e-30)).round(1).tolist()]
