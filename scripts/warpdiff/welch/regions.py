"""Finds the regions of a map of statistics."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel


@dataclass(frozen=True)
class Regions:
    """One entry per region. ``statistic`` is positive where the first class is higher.

    Times are common seconds. ``mz_low`` and ``mz_high`` bound the signal that was tested.
    """

    statistic: Floats
    rt: Floats
    rt_start: Floats
    rt_end: Floats
    mz_low: Floats
    mz_high: Floats

    def take(self, rows: Ints) -> "Regions":
        return Regions(*(getattr(self, field.name)[rows] for field in fields(self)))

    def strongest(self, count: int) -> "Regions":
        """The first ``count``, best first."""
        return self.take(np.lexsort((self.rt, self.mz_low, -np.abs(self.statistic)))[:count])

    def distinct(self, seconds: float) -> "Regions":
        """Less any region that lies within an earlier one of its sign, or within
        ``seconds`` of it.
        """
        columns = (self.statistic, self.rt, self.rt_start, self.rt_end, self.mz_low, self.mz_high)
        by_mz = np.argsort(self.mz_low + self.mz_high, kind="stable")
        return self.take(
            np.flatnonzero(_first_of_their_place(np.column_stack(columns), by_mz, seconds))
        )

    @staticmethod
    def join(parts: Sequence["Regions"]) -> "Regions":
        names = [field.name for field in fields(Regions)]
        return Regions(
            *(np.concatenate([[], *(getattr(p, name) for p in parts)]) for name in names)
        )


@inner_kernel
def _is_summit(statistic: Floats, row: int, t: int, points: int, rows: int) -> bool:
    sign = 1 if statistic[row, t] > 0 else -1
    height = sign * statistic[row, t]
    if height == 0 or (t > 0 and sign * statistic[row, t - 1] >= height):
        return False
    for r in range(max(row - rows, 0), min(row + rows + 1, len(statistic))):
        for u in range(max(t - points, 0), min(t + points + 1, statistic.shape[1])):
            other = sign * statistic[r, u]
            if other > height or (other == height and (r < row or (r == row and u < t))):
                return False
    return True


@kernel
def summits(statistic: Floats, points: int, rows: int, least: float) -> Ints:
    """(region, 4): the row, time, first and last time of each region at least ``least`` high.

    A region's summit is the most extreme value of its sign within ``points`` and ``rows``. The
    region reaches as far as the statistic keeps half that height, within twice ``points``.
    """
    found = [0][:0]
    for row in range(len(statistic)):
        for t in range(statistic.shape[1]):
            if abs(statistic[row, t]) < least or not _is_summit(statistic, row, t, points, rows):
                continue
            first = t
            last = t
            top = statistic[row, t]
            while first > max(t - 2 * points, 0) and statistic[row, first - 1] / top >= 0.5:
                first -= 1
            while (
                last < min(t + 2 * points, statistic.shape[1] - 1)
                and statistic[row, last + 1] / top >= 0.5
            ):
                last += 1
            found.extend([row, t, first, last])
    return np.array(found).reshape(-1, 4)


@kernel
def _first_of_their_place(regions: Floats, by_mz: Ints, seconds: float) -> Bools:
    """Each region that is kept removes the later ones whose m/z centre it holds."""
    kept = np.ones(len(regions), np.bool_)
    centres = (regions[by_mz, 4] + regions[by_mz, 5]) / 2
    for j in range(len(regions)):
        sign, rt, start, end, low, high = regions[j]
        if not kept[j]:
            continue
        for i in by_mz[np.searchsorted(centres, low) : np.searchsorted(centres, high)]:
            same_time = abs(regions[i, 1] - rt) <= seconds or start <= regions[i, 1] <= end
            if i > j and sign * regions[i, 0] > 0 and same_time:
                kept[i] = False
    return kept
