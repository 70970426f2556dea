"""Reads short ion traces around given places from every run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warpdiff.model.arrays import Bools, Floats, Ints, even_times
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
    """(window, time) scaled intensity, that times the m/z above the window's lowest, and the mean
    square of its points.
    """

    intensity: Floats
    mz_moment: Floats
    square: Floats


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

    @cached_property
    def _recording(self) -> list[Bools]:
        runs = range(len(self.study.runs))
        return [self.study.recording(k, self._grid, self.sigma) for k in runs]

    @cached_property
    def _is_cut(self) -> list[Bools]:
        """For each run and first grid point, whether it was not recording all through a window."""
        gaps = (np.r_[0, np.cumsum(~recording)] for recording in self._recording)
        return [count[LENGTH:] > count[:-LENGTH] for count in gaps]

    def read(self, k: int, low: Floats, high: Floats, rt: Floats) -> Traces:
        """Read run ``k``'s traces from the m/z ``low`` to ``high``, around the times ``rt``."""
        places = Places([self], np.zeros(len(rt), np.int64), low, high, rt)
        return Traces(*places.read(k, wanted=np.tile([0, LENGTH], (len(rt), 1))))


@dataclass(frozen=True)
class Places:
    """Windows from the m/z ``low`` to ``high`` around the times ``rt``, to be read in many runs.

    ``grid`` numbers the one of the ``grids`` on which each lies.
    """

    grids: Sequence[Windows]
    grid: Ints
    low: Floats
    high: Floats
    rt: Floats

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.low, kind="stable")  # They are nearly in order, which this uses.

    @cached_property
    def _by_grid(self) -> list[tuple[Windows, Ints, Ints]]:
        """Each grid in use, with its windows in order of m/z, and their first grid points."""
        numbers = self.grid[self._order]
        each = ((self.grids[n], self._order[numbers == n]) for n in np.unique(numbers))
        return [(windows, rows, windows._first(self.rt[rows])) for windows, rows in each]

    def read(self, k: int, wanted: Ints | None = None) -> Floats:
        """Return the first layer of run ``k``'s ``Traces``, and any others that are ``wanted``.

        That is each window's start and stop of the times at which all three layers must be right.
        """
        layers = 1 if wanted is None else 3
        wanted = np.zeros((len(self.rt), 2), np.int64) if wanted is None else wanted
        study = self.grids[0].study
        traces = np.empty((layers, len(self.rt), LENGTH), np.float32)
        marks = study.runs[k].run.index[:: _AT_ONCE // INDEX_STRIDE]
        lows = self.low[self._order]
        for start, stop in pairwise(sorted({0, *lows.searchsorted(marks).tolist(), len(lows)})):
            points = study.points(k, lows[start], self.high[self._order[start:stop]].max())
            limits = lows[start], lows[stop] if stop < len(lows) else np.inf
            for windows, rows, first in self._by_grid:
                own = slice(*self.low[rows].searchsorted(limits))
                onto = windows._resamplers[k]
                _fill(rows[own], first[own], self.low, self.high, wanted, points, onto, traces)
        return traces

    def gaps(self, k: int) -> tuple[Ints, Bools]:
        """Return the windows that run ``k`` did not record whole, and when it recorded those."""
        cut: list[Ints] = [np.zeros(0, np.int64)]
        recording = [np.zeros((0, LENGTH), bool)]
        for windows, rows, first in self._by_grid:
            is_cut = windows._is_cut[k][first]
            cut.append(rows[is_cut])
            recording.append(windows._recording[k][first[is_cut, None] + np.arange(LENGTH)])
        return np.concatenate(cut), np.concatenate(recording)


def heights(traces: Floats) -> Floats:
    """Return (window, time) traces less their baselines."""
    return traces - row_baselines(traces, REACH // 2)


@kernel
def _fill(
    rows: Ints,
    origins: Ints,
    low: Floats,
    high: Floats,
    wanted: Ints,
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
                if layers > 1 and wanted[row, 0] < at < wanted[row, 1] + taps:
                    above = np.float32(mz[point] - low[row])
                    add_scan(weights, own, value * above, work, width + at)
                    add_scan(weights, own, value * value, work, 2 * width + at)
        for layer in range(layers):
            store(out, (layer * windows + row) * LENGTH, load(work, layer * width + taps, LENGTH))
