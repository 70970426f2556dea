"""What an aligner sees of a run: a few channels over time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.model.arrays import Floats, even_times, interpolate_rows
from warpdiff.model.filters import smooth
from warpdiff.model.warp import Warp
from warpdiff.runtime.lazy import Lazy


@dataclass(frozen=True)
class Traces:
    """``values`` is (time, channel), at the strictly increasing seconds ``rt``."""

    rt: Floats
    values: Floats

    @property
    def interval(self) -> float:
        """The typical time between points."""
        return float(np.median(np.diff(self.rt)))

    def warped(self, warp: Warp) -> "Traces":
        return Traces(warp(self.rt), self.values)

    def at(self, times: Floats) -> Floats:
        """The values at evenly spaced ``times``, smoothed first where those are the sparser."""
        ratio = (times[1] - times[0]) / self.interval
        values = smooth(self.values, ratio / 2) if ratio > 1.5 else self.values
        return interpolate_rows(times, self.rt, values)


def warped_runs(runs: Sequence[Traces], warps: Sequence[Warp]) -> Sequence[Traces]:
    return Lazy(Traces.warped, runs, warps)


def common_times(runs: Sequence[Traces], step: float) -> Floats:
    """Even times that span all runs, ``step`` apart or as far apart as their scans."""
    starts, ends, intervals = np.array([(*run.rt[[0, -1]], run.interval) for run in runs]).T
    return even_times(starts.min(), ends.max(), max(step, float(np.median(intervals))))


def consensus(runs: Sequence[Traces]) -> Traces:
    """The mean of the runs that cover each time."""
    times = common_times(runs, 0)
    total, cover = np.zeros((len(times), runs[0].values.shape[1])), np.zeros((len(times), 1))
    for run in runs:
        # The small weight outside a run fills any time that no run covers.
        weight = np.where((times >= run.rt[0]) & (times <= run.rt[-1]), 1, 1e-9)[:, None]
        total += weight * run.at(times)
        cover += weight
    return Traces(times, total / cover)


def likeness(run: Traces, other: Traces) -> float:
    """The correlation of two runs over the time that they share, each channel less its mean."""
    inside = (other.rt >= run.rt[0]) & (other.rt <= run.rt[-1])
    if inside.sum() < 3:
        return 0.0
    one, two = interpolate_rows(other.rt[inside], run.rt, run.values), other.values[inside]
    one, two = one - one.mean(axis=0), two - two.mean(axis=0)
    return float(np.vdot(one, two) / (np.sqrt(np.vdot(one, one) * np.vdot(two, two)) + 1e-30))
