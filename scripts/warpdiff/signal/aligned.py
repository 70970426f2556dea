"""Runs on the common clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.errors import InputError
from warpdiff.model.arrays import Bools, Floats, even_times, stretches
from warpdiff.model.runs import BinnedRun, MzGrid, Points
from warpdiff.model.warp import Frame, Warp
from warpdiff.runtime.lazy import Lazy, remembered, select


@dataclass(frozen=True)
class AlignedRuns:
    """Intensities are multiplied by ``scales``. ``peak_width`` is in seconds.

    The runs in ``blanks`` hold no sample, so they are never scaled and do not limit the time span.
    Runs that follow a study have its ``frame``, so their areas do not depend on their block.
    """

    runs: Sequence[BinnedRun]
    warps: Sequence[Warp]
    scales: Floats
    peak_width: float
    blanks: Sequence[int] = ()
    frame: Frame | None = None

    @property
    def grid(self) -> MzGrid:
        return self.runs[0].grid

    def of_runs(self, runs: Sequence[int]) -> "AlignedRuns":
        """Return only the numbered runs, in the frame of all."""
        return AlignedRuns(
            select(self.runs, runs),
            select(self.warps, runs),
            self.scales[list(runs)],
            self.peak_width,
            [place for place, k in enumerate(runs) if k in self.blanks],
            Frame(*self.span, self.interval, self.floor),
        )

    @cached_property
    def scan_times(self) -> Sequence[Floats]:
        """The common seconds of each run's scans."""
        return remembered(Lazy(lambda run, warp: warp(run.rt), self.runs, self.warps))

    @cached_property
    def interval(self) -> float:
        """The typical time between scans."""
        if self.frame:
            return self.frame.interval
        return float(np.median([np.median(np.diff(run.rt)) for run in self.runs]))

    @cached_property
    def span(self) -> tuple[float, float]:
        """The common times that over three quarters of the runs cover, or else over half."""
        if self.frame:
            return self.frame.start, self.frame.end
        counted = [times for k, times in enumerate(self.scan_times) if k not in self.blanks]
        for spare in ((len(counted) - 1) // 4, (len(counted) - 1) // 2):
            start = sorted(times[0] for times in counted)[-1 - spare]
            end = sorted(times[-1] for times in counted)[spare]
            if end > start:
                return float(start), float(end)
        raise InputError("The runs share no stretch of time, so they cannot be compared.")

    @cached_property
    def times(self) -> Floats:
        """The common time grid, as dense as the scans."""
        return even_times(*self.span, self.interval)

    @cached_property
    def floor(self) -> float:
        """The level of the weakest signals, once scaled."""
        if self.frame:
            return self.frame.floor
        return float(np.median([run.run.floor for run in self.runs] * self.scales))

    @cached_property
    def _raised(self) -> list[Floats]:
        """What lifts each channel of each chromatogram to no less than zero."""
        numbers = np.arange(1.0, len(self.runs[0].run.channels) + 1)
        return [-run.ion_traces(numbers).min(axis=0, initial=0) for run in self.runs]

    def points(self, k: int, low: float, high: float) -> Points:
        """Run ``k``'s points between two m/z, with intensities scaled and never negative."""
        mz, scan, intensity = self.runs[k].between(low, high)
        if self.runs[k].run.channels:
            intensity = intensity + self._raised[k][np.rint(mz).astype(np.int64) - 1]
        return Points(mz, scan, intensity * np.float32(self.scales[k]))

    def covers(self, times: Floats) -> Bools:
        """(run, time): whether each run was recording."""
        return np.array([self.recording(k, times) for k in range(len(self.runs))])

    def recording(self, k: int, times: Floats, margin: float = 0.0) -> Bools:
        """Whether run ``k`` had signal at each time, or ended no more than ``margin`` from it."""
        own = self.scan_times[k]
        lost = self.runs[k].lost
        inside = (times >= own[0] - margin) & (times <= own[-1] + margin)
        if lost is not None:
            # Smoothing carries the gap into its surroundings, for about two margins.
            for start, stop in stretches(lost):
                before = own[max(start - 1, 0)]
                after = own[min(stop, len(own) - 1)]
                inside &= (times < before - 2 * margin) | (times > after + 2 * margin)
        return inside
