"""Reads short ion traces around given places from every run."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warpdiff.model.arrays import Floats, Ints, even_times
from warpdiff.model.runs import INDEX_STRIDE, Points
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.vectors import BITS, load, lowest_bit, mask_within, store
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.convolve import row_baselines
from warpdiff.signal.resample import Resampler, add_scan, resampler

REACH = 32  # grid points
LENGTH = 2 * REACH + 1
_AT_ONCE = 1 << 17  # points of a run


class Traces(NamedTuple):
    """(window, time) scaled intensity, and that times the m/z above the window's lowest."""

    intensity: Floats
    mz_moment: Floats


@dataclass(frozen=True)
class Windows:
    """Each window spans ``REACH`` grid points to either side of its centre.

    Grid points are ``step`` seconds apart, and the smoothing is a Gaussian of ``sigma`` seconds.
    """

    study: AlignedRuns
    step: float
    sigma: float

    @classmethod
    def of_peaks(cls, study: AlignedRuns) -> "Windows":
        """Eight points to a peak width, so a window spans four widths to either side."""
        step = max(study.peak_width / 8, study.interval)
        return cls(study, step, step / 2)

    @cached_property
    def _grid(self) -> Floats:
        start, end = self.study.span
        return even_times(start - (REACH + 1) * self.step, end + (REACH + 1) * self.step, self.step)

    @cached_property
    def _resamplers(self) -> list[Resampler]:
        return [resampler(own, self._grid, self.sigma) for own in self.study.scan_times]

    def _first(self, rt: Floats) -> Ints:
        """Return the first grid point of the window around each time."""
        centre = np.rint((rt - self._grid[0]) / self.step).astype(np.int64)
        return centre.clip(REACH, len(self._grid) - REACH - 1) - REACH

    def times(self, rt: Floats) -> Floats:
        """Return the (window, time) common seconds of the window around each time."""
        return sliding_window_view(self._grid, LENGTH)[self._first(rt)]

    def read(self, k: int, low: Floats, high: Floats, rt: Floats) -> Traces:
        """Read run ``k``'s traces from the m/z ``low`` to ``high``, around the times ``rt``."""
        traces = np.empty((2, len(rt), LENGTH), np.float32)
        order = np.argsort(low, kind="stable")
        marks = self.study.runs[k].run.index[:: _AT_ONCE // INDEX_STRIDE]
        for start, stop in pairwise(sorted({0, *low[order].searchsorted(marks).tolist(), len(rt)})):
            rows = order[start:stop]
            points = self.study.points(k, low[rows[0]], high[rows].max())
            _fill(rows, self._first(rt[rows]), low, high, points, self._resamplers[k], traces)
        return Traces(*traces)


def heights(traces: Floats) -> Floats:
    """Return (window, time) traces less their baselines."""
    return traces - row_baselines(traces, REACH // 2)


@kernel
def _fill(
    rows: Ints,
    origins: Ints,
    low: Floats,
    high: Floats,
    points: Points,
    onto: Resampler,
    out: Floats,
) -> None:
    """Fill ``rows`` of ``out``, which are in order of m/z and begin at the grid points ``origins``.

    Few points of a window's m/z lie at its times, and they come in no order of time. So they are
    sought a block at once, by the grid point at which each one ``starts``.
    """
    mz, scan, intensity = points
    first, weights = onto
    taps = weights.shape[1]
    layers, windows, _ = out.shape
    width = LENGTH + 2 * taps
    work = np.empty(layers * width, np.float32)
    starts = np.empty(len(mz) + BITS, np.float32)
    starts[len(mz) :].fill(0)
    begin = known = 0
    for n in range(len(rows)):
        row = rows[n]
        origin = origins[n] - taps
        work.fill(0)
        for stride in (BITS, 8, 1):
            while begin + stride <= len(mz) and mz[begin + stride - 1] < low[row]:
                begin += stride
        for block in range(begin, len(mz), BITS):
            if mz[block] >= high[row]:
                break
            end = min(block + BITS, len(mz))
            for new in range(np.uint64(max(known, block)), np.uint64(end)):
                starts[new] = first[np.uint64(scan[new])]
            known = max(known, end)
            near = mask_within(starts, block, origin, origin + LENGTH + taps - 1)
            while near:
                point = np.uint64(block + lowest_bit(near))
                near &= near - np.uint64(1)
                if point >= np.uint64(end) or mz[point] >= high[row]:
                    break
                own = int(scan[point])
                at = np.int64(starts[point]) - origin
                value = np.float32(intensity[point])
                add_scan(weights, own, value, work, at)
                add_scan(weights, own, value * np.float32(mz[point] - low[row]), work, width + at)
        for layer in range(layers):
            store(out, (layer * windows + row) * LENGTH, load(work, layer * width + taps, LENGTH))
