"""Reads short ion traces around given places from every run."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints, even_times
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.resample import Resampler, resampler
from warpdiff.filters import baseline
from warpdiff.jit import kernel

REACH = 32  # grid points
_AT_ONCE = 128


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

    def _points(self, rt: Floats) -> Ints:
        centre = np.rint((rt - self._grid[0]) / self.step).astype(np.int64)
        return centre.clip(REACH, len(self._grid) - REACH - 1)[:, None] + np.arange(
            -REACH, REACH + 1
        )

    def times(self, rt: Floats) -> Floats:
        """(window, time) in common seconds."""
        return self._grid[self._points(rt)]

    def recording(self, k: int, rt: Floats) -> Bools:
        """(window, time): whether run ``k`` was recording."""
        start, end = self.study.scan_times[k][[0, -1]]
        return ((self._grid >= start - self.sigma) & (self._grid <= end + self.sigma))[
            self._points(rt)
        ]

    def read(self, k: int, low: Floats, high: Floats, rt: Floats) -> Traces:
        """Of run ``k``, from the m/z ``low`` to ``high``, around the times ``rt``."""
        first = self._points(rt)[:, 0]
        traces = np.zeros((3, len(rt), 2 * REACH + 1), np.float32)
        order = np.argsort(low)
        for start in range(0, len(order), _AT_ONCE):
            some = order[start : start + _AT_ONCE]
            points = self.study.points(k, low[some].min(), high[some].max())
            begin, end = points.mz.searchsorted((low[some], high[some]))
            places = np.column_stack((some, begin, end, first[some]))
            _fill(
                places, low, points.mz, points.scan, points.intensity, self._resamplers[k], traces
            )
        return Traces(*traces)


def heights(traces: Floats) -> Floats:
    """(window, time) traces less their baselines."""
    by_time = np.ascontiguousarray(traces.T)
    return (by_time - baseline(by_time, REACH // 2)).T


@kernel
def _fill(
    places: Ints,
    low: Floats,
    mz: Floats,
    scan: Ints,
    intensity: Floats,
    onto: Resampler,
    out: Floats,
) -> None:
    """Each place is (window, first point, end point, first grid point)."""
    first, weights = onto
    for place in range(len(places)):
        window = places[place, 0]
        for i in range(places[place, 1], places[place, 2]):
            at = first[scan[i]] - places[place, 3]
            for w in range(max(-at, 0), min(weights.shape[1], out.shape[2] - at)):
                part = intensity[i] * weights[scan[i], w]
                out[0, window, at + w] += part
                out[1, window, at + w] += part * (mz[i] - low[window])
                out[2, window, at + w] += part * intensity[i]
