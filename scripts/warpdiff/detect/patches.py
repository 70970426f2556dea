"""Cuts the aligned signal into patches: one ion's m/z range over a few peak widths.

Fixed bins would cut through some ions, and a small m/z offset between runs would then move signal
from one bin to the next. So each block of time is cut where the spectrum pooled over all runs has
its valleys. No peak is picked in time, and the cuts know nothing of the classes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints, even_times, spread_over
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.resample import Resampler, resampler
from warpdiff.filters import gaussian
from warpdiff.jit import kernel
from warpdiff.runs import INDEX_STRIDE

POINTS_PER_PEAK = 4
CORE, MARGIN = 32, 16  # time points; a patch answers for its core and sees the margins
_SLOTS = 5  # per bin, in the pooled spectrum
_MERGE = 2.0  # slots; the sigma under which neighbouring m/z count as one ion
_HALF_WIDTH = 7  # slots
_HALO = 5  # bins
_TILE_POINTS, _TILE_BINS = 40_000, 4096


class Patches(NamedTuple):
    """``values`` is (patch, run, time). A patch's core begins at grid point ``CORE * block``."""

    values: Floats
    block: Ints
    mz_low: Floats
    mz_high: Floats


@dataclass(frozen=True)
class PatchGrid:
    """``sigma`` is the smoothing in seconds. A patch needs an ion that ``least_runs`` runs show."""

    study: AlignedRuns
    sigma: float
    least_runs: float

    @cached_property
    def step(self) -> float:
        return max(self.study.peak_width / POINTS_PER_PEAK, self.study.interval)

    @cached_property
    def times(self) -> Floats:
        return even_times(*self.study.span, self.step)

    def points_of(self, block: Ints) -> Ints:
        """(patch, time): the grid point of each value. Beyond the grid, its end is repeated."""
        points = CORE * block[:, None] + np.arange(-MARGIN, CORE + MARGIN)
        return points.clip(0, len(self.times) - 1)

    def in_core(self, block: Ints) -> Bools:
        offset = np.arange(-MARGIN, CORE + MARGIN)
        inside = CORE * block[:, None] + offset < len(self.times)
        return inside & (offset >= 0) & (offset < CORE)

    @cached_property
    def _resamplers(self) -> list[Resampler]:
        return [resampler(own, self.times, self.sigma) for own in self.study.scan_times]

    @cached_property
    def _nearest(self) -> list[Ints]:
        """The grid point of each scan of each run, or -1 beyond the grid."""
        points = [np.rint((own - self.times[0]) / self.step) for own in self.study.scan_times]
        return [
            np.where((at >= 0) & (at < len(self.times)), at, -1).astype(np.int32) for at in points
        ]

    def tiles(self) -> list[tuple[int, int]]:
        """Ranges of bins that cover all runs, each with a bounded number of points."""
        runs, grid = self.study.runs, self.study.grid
        sampled = spread_over(runs, 16)
        marks = np.sort(np.concatenate([run.run.index for run in sampled]))
        low, high = (grid.index([run.run.index[end] for run in runs]) for end in (0, -1))
        cuts = grid.index(marks[:: _TILE_POINTS * len(sampled) // INDEX_STRIDE])
        edges = np.unique(
            np.r_[np.arange(low.min() - _HALO, high.max(), _TILE_BINS), cuts, high.max() + _HALO]
        )
        return list(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))

    def cut(self, first: int, stop: int, voters: Sequence[int]) -> Patches:
        """The patches centred in bins ``first:stop``. Only the runs in ``voters`` place them."""
        study, origin = self.study, first - _HALO
        blocks, slots = -(-len(self.times) // CORE), (stop - origin + _HALO) * _SLOTS
        points = [run.in_bins(origin, stop + _HALO) for run in study.runs]
        slot = [
            ((study.grid.position(p.mz) - origin) * _SLOTS).astype(np.int32).clip(0, slots - 1)
            for p in points
        ]
        pooled = np.zeros((blocks, slots), np.float32)
        for k in voters:
            _pool(slot[k], points[k].scan, points[k].intensity, self._nearest[k], pooled)
        label, found = _cut_at_valleys(pooled, gaussian(_MERGE), _HALO * _SLOTS)

        counts = np.zeros((len(found), CORE + 2 * POINTS_PER_PEAK), np.int32)
        for k in voters:
            _count(slot[k], points[k].scan, self._nearest[k], label, counts)
        least = self.least_runs * max(study.peak_width / study.interval / 2, 2)
        kept = np.flatnonzero(_busiest(counts) >= least)
        renumber = np.full(len(found) + 1, -1, np.int32)
        renumber[kept] = np.arange(len(kept))
        label = renumber[label]

        values = np.zeros((len(kept), len(points), CORE + 2 * MARGIN), np.float32)
        for k, own in enumerate(points):
            intensity = own.intensity * np.float32(study.scales[k])
            _fill(slot[k], own.scan, intensity, self._resamplers[k], label, k, values)
        block, low, high = found[kept].T
        self._complete(values, block, voters)
        return Patches(values, block, *(study.grid.mz(origin + at / _SLOTS) for at in (low, high)))

    def _complete(self, values: Floats, block: Ints, voters: Sequence[int]) -> None:
        """Continue the grid's ends, and give a run that was not recording the others' mean."""
        covered = self.study.covers(self.times)
        for number in np.unique(block):
            points = self.points_of(np.array([number]))[0]
            known = covered[:, points]
            if known.all() and points[-1] - points[0] == len(points) - 1:
                continue
            rows = np.flatnonzero(block == number)
            part = values[rows][:, :, points - CORE * number + MARGIN]
            weight = known[list(voters)] / np.maximum(known[list(voters)].sum(axis=0), 1)
            mean = (part[:, list(voters)] * weight).sum(axis=1, keepdims=True)
            values[rows] = np.where(known, part, mean)


@kernel
def _pool(slot: Ints, scan: Ints, intensity: Floats, nearest: Ints, pooled: Floats) -> None:
    """Root intensities, so that a weak ion beside a strong one still makes a hill of its own."""
    for i in range(len(slot)):
        point = nearest[scan[i]]
        if point >= 0:
            pooled[point // CORE, slot[i]] += np.sqrt(abs(intensity[i]))


@kernel
def _cut_at_valleys(pooled: Floats, window: Floats, halo: int) -> tuple[Ints, Ints]:
    """The patch of each (block, slot) or -1, and each patch's (block, first slot, end slot)."""
    blocks, slots = pooled.shape
    label = np.full((blocks, slots), -1, np.int32)
    found, count = np.empty((blocks * slots // 2, 3), np.int32), 0
    reach = len(window) // 2
    for block in range(blocks):
        height = np.zeros(slots + 2 * reach)
        for tap in range(len(window)):
            shifted, weight = height[tap:], window[tap]
            for s in range(slots):
                shifted[s] += weight * pooled[block, s]
        height = height[reach:]
        for top in range(halo, slots - halo):
            if not height[top - 1] < height[top] >= height[top + 1]:
                continue
            low, high = top, top + 1
            # A valley's own slot goes to the hill above it.
            while top - low < _HALF_WIDTH and height[low - 1] < height[low]:
                low -= 1
            while (
                high - top <= _HALF_WIDTH and height[high - 1] >= height[high] >= height[high + 1]
            ):
                high += 1
            label[block, low:high] = count
            found[count, 0], found[count, 1], found[count, 2] = block, low, high
            count += 1
    return label, found[:count].copy()


@kernel
def _count(slot: Ints, scan: Ints, nearest: Ints, label: Ints, counts: Ints) -> None:
    for i in range(len(slot)):
        point = nearest[scan[i]]
        if point >= 0:
            last = min((point + POINTS_PER_PEAK) // CORE, len(label) - 1)
            for block in range(max((point - POINTS_PER_PEAK) // CORE, 0), last + 1):
                if label[block, slot[i]] >= 0:
                    counts[label[block, slot[i]], point - block * CORE + POINTS_PER_PEAK] += 1


@kernel
def _busiest(counts: Ints) -> Ints:
    """The most points that any one peak width around a patch's core holds."""
    most = np.zeros(len(counts), np.int32)
    for patch in range(len(counts)):
        for end in range(POINTS_PER_PEAK, counts.shape[1]):
            total = 0
            for t in range(POINTS_PER_PEAK):
                total += counts[patch, end - t]
            most[patch] = max(most[patch], total)
    return most


@kernel
def _fill(
    slot: Ints,
    scan: Ints,
    intensity: Floats,
    onto: Resampler,
    label: Ints,
    run: int,
    values: Floats,
) -> None:
    first, weights = onto
    taps, length = weights.shape[1], values.shape[2]
    for i in range(len(slot)):
        start = first[scan[i]]
        last = min((start + taps - 1 + MARGIN) // CORE, len(label) - 1)
        for block in range(max((start - MARGIN) // CORE, 0), last + 1):
            patch, at = label[block, slot[i]], start - block * CORE + MARGIN
            if patch >= 0:
                for w in range(max(-at, 0), min(taps, length - at)):
                    values[patch, run, np.uint64(at + w)] += (
                        intensity[i] * weights[scan[i], np.uint64(w)]
                    )
