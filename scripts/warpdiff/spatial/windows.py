"""Reads short ion traces around given places from every run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warpdiff.arrays import Bools, Floats, Ints, even_times, group_starts
from warpdiff.jit import kernel
from warpdiff.runs import INDEX_STRIDE, Points
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.spatial.convolve import row_baselines
from warpdiff.spatial.resample import Resampler, resampler
from warpdiff.spatial.vectors import LANES, add_scaled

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

    def recording(self, k: int, rt: Floats) -> Bools:
        """Return whether run ``k`` was recording at each (window, time)."""
        return sliding_window_view(self._recording[k], LENGTH)[self._first(rt)]

    def is_cut(self, k: int, rt: Floats) -> Bools:
        """Return whether run ``k`` was not recording at some time of each window."""
        gaps = np.r_[0, np.cumsum(~self._recording[k])]
        return (gaps[LENGTH:] > gaps[:-LENGTH])[self._first(rt)]

    @cached_property
    def _recording(self) -> list[Bools]:
        runs = range(len(self.study.runs))
        return [self.study.recording(k, self._grid, self.sigma) for k in runs]

    def read(self, k: int, low: Floats, high: Floats, rt: Floats) -> Traces:
        """Read run ``k``'s traces from the m/z ``low`` to ``high``, around the times ``rt``."""
        return Traces(*read_windows([self], np.zeros(len(rt), np.int64), k, low, high, rt))


def read_windows(
    grids: Sequence[Windows],
    grid: Ints,
    k: int,
    low: Floats,
    high: Floats,
    rt: Floats,
    layers: int = 3,
) -> Floats:
    """Read windows of run ``k`` on several ``grids``, where ``grid`` numbers each window's.

    Gives all three layers of ``Traces``, or the first alone.
    """
    study = grids[0].study
    order = np.argsort(low, kind="stable")  # They are nearly in order, which this sort uses.
    traces = np.empty((layers, len(rt), LENGTH), np.float32)
    stretch = study.runs[k].run.index.searchsorted(low[order]) * INDEX_STRIDE // _AT_ONCE
    for some in np.split(order, group_starts(stretch))[1:]:
        mz, scan, intensity = study.points(k, low[some].min(), high[some].max())
        begin, end = mz.searchsorted((low[some], high[some]))
        near = np.empty((end - begin).max(initial=0) + 1, np.int64)
        for number, windows in enumerate(grids):
            own = np.flatnonzero(grid[some] == number)
            if len(own):
                first = windows._first(rt[some[own]])
                onto = windows._resamplers[k]
                places = np.column_stack((some[own], begin[own], end[own], first))
                work = np.empty((layers, LENGTH + 2 * onto.weights.shape[1]), np.float32)
                _fill(places, low, Points(mz, scan, intensity), onto, near, work, traces)
    return traces


def heights(traces: Floats) -> Floats:
    """Return (window, time) traces less their baselines."""
    return traces - row_baselines(traces, REACH // 2)


@kernel
def _fill(
    places: Ints,
    low: Floats,
    points: Points,
    onto: Resampler,
    near: Ints,
    work: Floats,
    out: Floats,
) -> None:
    """Fill the windows of ``out``. A place is (window, first point, end point, first grid point).

    ``near`` and ``work`` are work space. The second has a margin of a filter's taps at each end.
    """
    mz, scan, intensity = points
    first, weights = onto
    taps = weights.shape[1]
    layers, width = work.shape
    for place in range(len(places)):
        window = places[place, 0]
        origin = places[place, 3] - taps
        count = np.uint64(0)
        # Scans come in no order, so a branch here would be guessed wrongly half the time.
        for point in range(np.uint64(places[place, 1]), np.uint64(places[place, 2])):
            near[count] = point
            offset = first[np.uint64(scan[point])] - origin
            count += np.uint64(np.uint64(offset) < np.uint64(LENGTH + taps))
        for layer in range(layers):
            for t in range(np.uint64(width)):
                work[layer, t] = 0
        for n in range(count):
            kept = np.uint64(near[n])
            own = np.int64(scan[kept])
            at = first[np.uint64(own)] - origin
            value = np.float32(intensity[kept])
            above = np.float32(mz[kept] - low[window])
            for w in range(0, taps, LANES):
                add_scaled(work, at + w, weights, own * taps + w, value)
                if layers > 1:
                    add_scaled(work, width + at + w, weights, own * taps + w, value * above)
                    add_scaled(work, 2 * width + at + w, weights, own * taps + w, value * value)
        for layer in range(layers):
            for t in range(np.uint64(width - 2 * taps)):
                out[layer, np.uint64(window), t] = work[layer, np.uint64(taps) + t]
