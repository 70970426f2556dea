"""Smoothing and baselines of (row, time) maps.

A pass over a row takes a fixed number of taps, so that the compiler keeps their sum in a register.
"""

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.filters import gaussian, hamming
from warpdiff.runtime.jit import inner_kernel, kernel

THINNING = 3  # A stride that is known when the kernel is compiled can be vectorised.
_TAPS = 7
_VECTOR = 16


def filtered(values: Floats, window: Floats, axis: int, hold_ends: bool) -> Floats:
    """Filter along one axis. Beyond the ends lie the end values, or else zeros."""
    values = np.ascontiguousarray(values)
    out = np.empty_like(values)
    if axis:
        _along_time(values, _whole_passes(window, values), len(window) // 2, hold_ends, 1, out)
    else:
        rows = np.arange(len(values))[:, None] + np.arange(len(window)) - len(window) // 2
        nearest = rows.clip(0, len(values) - 1)
        weights = _whole_passes(window * (hold_ends | (rows == nearest)), values)
        starts = np.zeros(weights.shape, np.int64)
        starts[:, : len(window)] = nearest * values.shape[1]
        _along_mz(values.ravel(), starts, weights, out)
    return out


def hamming_smooth(values: Floats, points: int, bins: int) -> Floats:
    """Smooth over odd numbers of time points and bins, with zeros outside."""
    if points > 1:
        values = filtered(values, hamming(points), 1, hold_ends=False)
    return filtered(values, hamming(bins), 0, hold_ends=False) if bins > 1 else values


def smooth_and_thin(values: Floats, sigma: float) -> Floats:
    """Return every third time of the rows after Gaussian smoothing, computing no others."""
    window = gaussian(sigma)
    out = np.empty((len(values), -(-values.shape[1] // THINNING)), values.dtype)
    weights = _whole_passes(window, values)
    _along_time(np.ascontiguousarray(values), weights, len(window) // 2, True, THINNING, out)
    return out


def _whole_passes(weights: Floats, like: Floats) -> Floats:
    """Return the weights in the type of ``like``, with zeros that fill their last pass."""
    *rows, taps = weights.shape
    padded = np.zeros((*rows, -(-taps // _TAPS) * _TAPS), like.dtype)
    padded[..., :taps] = weights
    return padded


@inner_kernel
def _weigh(source: Floats, starts: Ints, weights: Floats, out: Floats) -> None:
    """Fill ``out`` with the weighted sum of the stretches of ``source`` from ``starts`` on."""
    for first in range(0, len(weights), _TAPS):
        w0, w1, w2, w3, w4, w5, w6 = weights[first : first + _TAPS]
        s0, s1, s2, s3, s4, s5, s6 = starts[first : first + _TAPS].view(np.uint64)
        for t in range(np.uint64(len(out))):
            total = w0 * source[s0 + t] + w1 * source[s1 + t] + w2 * source[s2 + t]
            total += w3 * source[s3 + t] + w4 * source[s4 + t]
            total += w5 * source[s5 + t] + w6 * source[s6 + t]
            out[t] = out[t] + total if first else total


@inner_kernel
def _pad(row: Floats, reach: int, hold_ends: bool, line: Floats) -> None:
    """Copy ``row`` into ``line`` from ``reach`` on, between its end values or between zeros."""
    for t in range(np.uint64(reach)):
        line[t] = row[0] * hold_ends
    for t in range(np.uint64(len(row))):
        line[np.uint64(reach) + t] = row[t]
    for t in range(np.uint64(reach + len(row)), np.uint64(len(line))):
        line[t] = row[-1] * hold_ends


@kernel
def _along_time(
    values: Floats, weights: Floats, reach: int, hold_ends: bool, stride: int, out: Floats
) -> None:
    """Fill ``out`` with the filtered rows, at a ``stride`` of one or ``THINNING``.

    To be thinned, a row is first dealt out into phases, so that every tap reads one in order.
    """
    length = out.shape[1] + len(weights)
    line = np.empty(stride * length, values.dtype)
    phases = np.empty(len(line), values.dtype) if stride > 1 else line
    starts = np.empty(len(weights), np.int64)
    for tap in range(len(weights)):
        starts[tap] = tap % stride * length + tap // stride
    for row in range(len(values)):
        _pad(values[row], reach, hold_ends, line)
        for n in range(np.uint64(length if stride > 1 else 0)):
            for phase in range(np.uint64(THINNING)):
                phases[phase * np.uint64(length) + n] = line[np.uint64(THINNING) * n + phase]
        _weigh(phases, starts, weights, out[row])


@kernel
def _along_mz(cells: Floats, starts: Ints, weights: Floats, out: Floats) -> None:
    """Fill each row of ``out`` from the rows of ``cells`` that begin at its ``starts``."""
    for row in range(len(out)):
        _weigh(cells, starts[row], weights[row], out[row])


def row_baselines(values: Floats, reach: int) -> Floats:
    """Return what is left of each row once peaks narrower than twice ``reach`` are cut off."""
    values = np.ascontiguousarray(values)
    out = np.empty_like(values)
    _open_rows(values, reach, out)
    return out


@kernel
def _open_rows(values: Floats, reach: int, out: Floats) -> None:
    """Fill ``out`` with the running maximum of each row's running minimum."""
    points = np.uint64(values.shape[1])
    line = np.empty(values.shape[1] + 6 * reach + _VECTOR, values.dtype)
    spare = np.empty(len(line), values.dtype)
    line.fill(0)
    spare.fill(0)
    start = np.uint64(reach)
    for row in range(len(values)):
        for t in range(points):
            line[start + t] = values[row, t]
        _lower(line, values.shape[1], reach, spare)
        for t in range(points):
            line[start + t] = -spare[t]
        _lower(line, values.shape[1], reach, spare)
        for t in range(points):
            out[row, t] = -spare[t]


@inner_kernel
def _lower(line: Floats, points: int, reach: int, out: Floats) -> None:
    """Fill ``out`` with the running minimum of the ``points`` that lie in ``line`` from ``reach``.

    This overwrites ``line``.
    """
    first = line[reach]
    last = line[reach + points - 1]
    for t in range(np.uint64(reach)):
        line[t] = first
        line[np.uint64(reach + points) + t] = last
    covered = _widen(line, points, 2 * reach + 1, 1, out)
    while covered <= 2 * reach:
        covered = _widen(out, points, 2 * reach + 1, covered, line)
        covered = _widen(line, points, 2 * reach + 1, covered, out)


@inner_kernel
def _widen(least: Floats, points: int, wanted: int, covered: int, out: Floats) -> int:
    """From minima over ``covered`` points make ones over more, and return over how many."""
    left = wanted - covered
    a, b = np.uint64(min(covered, left)), np.uint64(min(2 * covered, left))
    for t in range(np.uint64(-(-(points + left - np.int64(b)) // _VECTOR) * _VECTOR)):
        out[t] = min(least[t], least[t + a], least[t + b])
    return covered + int(b)
