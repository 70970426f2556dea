"""Smoothing and baselines of (row, time) maps."""

import numpy as np

from warpdiff.arrays import Floats, Ints
from warpdiff.filters import gaussian, hamming
from warpdiff.jit import inner_kernel, kernel

THINNING = 3  # A stride that is known when the kernel is compiled can be vectorised.


@kernel
def _along_time(values: Floats, window: Floats, hold_ends: bool, out: Floats) -> None:
    reach = len(window) // 2
    points = values.shape[1]
    for row in range(len(values)):
        out[row] = 0
        for tap in range(len(window)):
            weight = window[tap]
            missed = min(abs(tap - reach), points)
            target = np.uint64(max(reach - tap, 0))
            source = np.uint64(max(tap - reach, 0))
            for t in range(np.uint64(points - missed)):
                out[row, target + t] += weight * values[row, source + t]
            if hold_ends:
                start, end = (0, 0) if tap < reach else (points - missed, points - 1)
                for t in range(start, start + missed):
                    out[row, t] += weight * values[row, end]


@kernel
def _along_mz(values: Floats, window: Floats, hold_ends: bool, out: Floats) -> None:
    for row in range(len(values)):
        out[row] = 0
        for tap in range(len(window)):
            wanted = row + tap - len(window) // 2
            other = min(max(wanted, 0), len(values) - 1)
            weight = window[tap]
            if hold_ends or other == wanted:
                for t in range(values.shape[1]):
                    out[row, t] += weight * values[other, t]


def filtered(values: Floats, window: Floats, axis: int, hold_ends: bool) -> Floats:
    """Filter along one axis. Beyond the ends lie the end values, or else zeros."""
    out = np.empty(values.shape, values.dtype)
    along = _along_time if axis else _along_mz
    along(np.ascontiguousarray(values), window.astype(values.dtype), hold_ends, out)
    return out


def hamming_smooth(values: Floats, points: int, bins: int) -> Floats:
    """Smooth over odd numbers of time points and bins, with zeros outside."""
    if points > 1:
        values = filtered(values, hamming(points), 1, hold_ends=False)
    return filtered(values, hamming(bins), 0, hold_ends=False) if bins > 1 else values


def smooth_and_thin(values: Floats, sigma: float) -> Floats:
    """Return every third time of the rows after Gaussian smoothing, computing no others."""
    window = gaussian(sigma).astype(values.dtype)
    out = np.empty((len(values), -(-values.shape[1] // THINNING)), values.dtype)
    phases = np.empty((THINNING, out.shape[1] + len(window) // THINNING), values.dtype)
    _thinned(np.ascontiguousarray(values), window, phases, out)
    return out


@kernel
def _thinned(values: Floats, window: Floats, phases: Floats, out: Floats) -> None:
    """Fill ``out`` with every third filtered value.

    Each row is first dealt out among the ``phases``, so that every tap reads one of them in order.
    """
    length = phases.shape[1]
    reach = len(window) // 2
    last = values.shape[1] - 1
    for row in range(len(values)):
        for phase in range(THINNING):
            start = min(max(-((phase - reach) // THINNING), 0), length)
            stop = min(max((last + reach - phase) // THINNING + 1, start), length)
            phases[phase, :start] = values[row, 0]
            phases[phase, stop:] = values[row, last]
            source = np.uint64(start * THINNING + phase - reach)
            for n in range(np.uint64(stop - start)):
                phases[phase, np.uint64(start) + n] = values[row, source + np.uint64(THINNING) * n]
        out[row] = 0
        for tap in range(len(window)):
            weight = window[tap]
            phase = tap % THINNING
            ahead = np.uint64(tap // THINNING)
            for n in range(np.uint64(out.shape[1])):
                out[row, n] += weight * phases[phase, ahead + n]


def row_baselines(values: Floats, reach: int) -> Floats:
    """Return what is left of each row once peaks narrower than twice ``reach`` are cut off."""
    out = np.empty(values.shape, values.dtype)
    work = np.empty((2, values.shape[1] + 2 * reach), values.dtype)
    _open_rows(np.ascontiguousarray(values), reach, work, out)
    return out


def subtract_baselines(values: Floats, rows: Ints, reach: int) -> None:
    """Take ``row_baselines`` off some ``rows`` of ``values``, in place."""
    work = np.empty((2, values.shape[1] + 2 * reach), values.dtype)
    _subtract_opened(values, rows, reach, work, np.empty((1, values.shape[1]), values.dtype))


@kernel
def _subtract_opened(values: Floats, rows: Ints, reach: int, work: Floats, line: Floats) -> None:
    for row in rows:
        for t in range(np.uint64(values.shape[1])):
            line[0, t] = values[row, t]
        _negated_minimum(line, 0, reach, work, line)
        _negated_minimum(line, 0, reach, work, line)
        for t in range(np.uint64(values.shape[1])):
            values[row, t] -= line[0, t]


@kernel
def _open_rows(values: Floats, reach: int, work: Floats, out: Floats) -> None:
    """Fill ``out`` with the running maximum of each row's running minimum."""
    for row in range(len(values)):
        _negated_minimum(values, row, reach, work, out)
        _negated_minimum(out, row, reach, work, out)


@inner_kernel
def _negated_minimum(values: Floats, row: int, reach: int, work: Floats, out: Floats) -> None:
    points = values.shape[1]
    side = 0
    covered = 1
    for t in range(reach):
        work[0, t], work[0, reach + points + t] = values[row, 0], values[row, points - 1]
    for t in range(np.uint64(points)):
        work[0, np.uint64(reach) + t] = values[row, t]
    while covered < 2 * reach + 1:
        step = min(covered, 2 * reach + 1 - covered)
        source = work[side]
        target = work[1 - side]
        side = 1 - side
        covered = covered + step
        for t in range(np.uint64(work.shape[1] - covered + 1)):
            target[t] = min(source[t], source[t + np.uint64(step)])
    for t in range(points):
        out[row, t] = -work[side, t]
