"""Puts sparse cells from a run's own scans onto the common time grid."""

from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel
from warpdiff.runtime.vectors import load, store

LANES = 8


class Resampler(NamedTuple):
    """Scan ``s`` adds ``weights[s, w]`` times its intensity to grid point ``first[s] + w``.

    Zeros make the number of weights a multiple of ``LANES``.
    """

    first: Ints
    weights: Floats


def resampler(scan_times: Floats, times: Floats, sigma: float = 0.0) -> Resampler:
    """Linear interpolation from aligned ``scan_times``, or Gaussian smoothing of
    ``sigma`` seconds.
    """
    point, scan, weight = _interpolation(scan_times, times)
    if sigma > 0:
        point, scan, weight = _smoothing(scan_times, times, sigma, (point, scan, weight))
    covered = (times >= scan_times[0] - 2 * sigma) & (times <= scan_times[-1] + 2 * sigma)
    used = (weight > 0) & covered[point]
    point = point[used]
    scan = scan[used]
    weight = weight[used]
    weight = weight / np.bincount(point, weight, len(times))[point]
    first = np.full(len(scan_times), len(times))
    np.minimum.at(first, scan, point)
    tap = point - first[scan]
    taps = (int(tap.max(initial=0)) // LANES + 1) * LANES
    weights = np.bincount(scan * taps + tap, weight, len(scan_times) * taps)
    return Resampler(first, weights.reshape(-1, taps).astype(np.float32))


def _interpolation(scan_times: Floats, times: Floats) -> tuple[Ints, Ints, Floats]:
    position = np.interp(times, scan_times, np.arange(len(scan_times)))
    left = np.minimum(position.astype(np.int64), len(scan_times) - 2)
    points = np.arange(len(times))
    return np.r_[points, points], np.r_[left, left + 1], np.r_[left + 1 - position, position - left]


def _smoothing(
    scan_times: Floats, times: Floats, sigma: float, fallback: tuple[Ints, Ints, Floats]
) -> tuple[Ints, Ints, Floats]:
    """Gaussian weights, with a trace of interpolation that takes over in gaps between scans."""
    low, high = np.searchsorted(scan_times, (times - 3 * sigma, times + 3 * sigma))
    point = np.repeat(np.arange(len(times)), high - low)
    scan = np.arange(len(point)) - np.repeat(np.cumsum(high - low) - high, high - low)
    weight = np.exp(-0.5 * ((scan_times[scan] - times[point]) / sigma) ** 2)
    return np.r_[point, fallback[0]], np.r_[scan, fallback[1]], np.r_[weight, 1e-4 * fallback[2]]


@inner_kernel
def add_scan(weights: Floats, scan: int, value: np.float32, out: Floats, at: int) -> None:
    """Add a scan's ``weights``, times ``value``, to the cells of ``out`` from ``at`` on."""
    taps = weights.shape[1]
    for tap in range(0, taps, LANES):
        added = load(weights, scan * taps + tap, LANES) * value
        store(out, at + tap, load(out, at + tap, LANES) + added)


@kernel
def scatter(row: Ints, scan: Ints, intensity: Floats, onto: Resampler, out: Floats) -> None:
    """Add each cell to its ``row`` of (row, time) ``out``. Negative rows are skipped."""
    first, weights = onto
    taps = weights.shape[1]
    times = out.shape[1]
    for cell in range(len(row)):
        if row[cell] >= 0:
            own = int(scan[cell])
            at = first[np.uint64(own)]
            if at + taps <= times:
                add_scan(weights, own, np.float32(intensity[cell]), out, row[cell] * times + at)
            else:
                for w in range(times - at):
                    out[row[cell], at + w] += intensity[cell] * weights[own, w]
