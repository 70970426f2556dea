"""Reads aligned runs one dense m/z tile at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.resample import Resampler, resampler, scatter

_CELLS = 1 << 22


@dataclass(frozen=True)
class Tiles:
    study: AlignedRuns

    @cached_property
    def _resamplers(self) -> list[Resampler]:
        return [resampler(own, self.study.times) for own in self.study.scan_times]

    def read(self, bins: Ints) -> Floats:
        """(run, bin, time) intensities of sorted ``bins``.

        Where a run was not recording it takes the mean of the others, which favours no class.
        """
        tile = np.zeros((len(self.study.runs), len(bins), len(self.study.times)), np.float32)
        for run, scale, onto, out in zip(
            self.study.runs, self.study.scales, self._resamplers, tile, strict=True
        ):
            points = run.in_bins(bins[0], bins[-1] + 1)
            own = self.study.grid.index(points.mz).clip(bins[0], bins[-1])
            row = np.searchsorted(bins, own)
            row[bins[row] != own] = -1
            scatter(row, points.scan, points.intensity * np.float32(scale), onto, out)
        covered = self.study.covers(self.study.times)
        for time in np.flatnonzero(~covered.all(axis=0) & covered.any(axis=0)):
            tile[~covered[:, time], :, time] = tile[covered[:, time], :, time].mean(axis=0)
        return tile

    @property
    def most_rows(self) -> int:
        """How many bins a tile may hold."""
        return max(_CELLS // (len(self.study.runs) * len(self.study.times)), 16)
