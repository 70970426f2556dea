"""The spatial Welch t, as published (Listgarten 2007, 6.4.3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints, inner_products, with_neighbours
from warpdiff.model.filters import odd, running
from warpdiff.model.runs import pooled_spectrum
from warpdiff.runtime.jit import kernel
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.convolve import hamming_smooth
from warpdiff.signal.tiles import Tiles
from warpdiff.stats.design import Design
from warpdiff.welch.findings import Findings, TileResult, over_tiles
from warpdiff.welch.limits import LEAST_ERROR, LEAST_REPORTED
from warpdiff.welch.regions import Regions, summits
from warpdiff.welch.summit_null import LOWEST, null_counts
from warpdiff.welch.whole_signal import Picture

_TILE_CELLS = 1 << 16  # of one run, so that a tile stays in the processor's cache


class Filter(NamedTuple):
    """A Hamming filter's length in seconds and its odd width in bins."""

    seconds: float
    bins: int


@dataclass(frozen=True)
class Options:
    of_data: Filter
    of_statistic: Filter
    permutations: int = 1000
    seed: int = 0


@kernel
def welch_t(values: Floats, first: Bools) -> Floats:
    """Welch's t of (unit, bin, time) values: zero where both classes are empty, and
    always finite.
    """
    units, rows, times = values.shape
    t = np.empty((rows, times), np.float32)
    sizes = (np.float32(first.sum()), np.float32(units - first.sum()))
    mean = np.empty((2, times), np.float32)
    error = np.empty(times, np.float32)
    for row in range(rows):
        mean.fill(0)
        error.fill(0)
        for unit in range(units):
            side = 0 if first[unit] else 1
            weight = np.float32(1 / sizes[side])
            for time in range(times):
                mean[side, time] += weight * values[unit, row, time]
        for unit in range(units):
            side = 0 if first[unit] else 1
            weight = np.float32(1 / (sizes[side] * (sizes[side] - 1)))
            for time in range(times):
                error[time] += weight * (values[unit, row, time] - mean[side, time]) ** 2
        for time in range(times):
            least = np.float32(LEAST_ERROR) * (abs(mean[0, time]) + abs(mean[1, time]))
            spread = max(np.sqrt(error[time]), least + np.float32(1e-20))
            t[row, time] = (mean[0, time] - mean[1, time]) / spread
    return t


def highest_t(values: Floats, count: int) -> Floats:
    """A bound on ``|welch_t|`` of (unit, bin, time) values, whichever ``count`` units come first.

    The classes' means are farthest apart, and so their spread least, if one has the highest values.
    """
    ordered = np.sort(np.moveaxis(values, 0, 2)).astype(np.float64)
    others = len(values) - count
    ordered -= ordered.mean(axis=2, keepdims=True)
    excess = np.maximum(ordered[..., -count:].sum(axis=2), -ordered[..., :count].sum(axis=2))
    apart = excess * len(values) / (count * others)
    within = np.einsum("btu,btu->bt", ordered, ordered) - apart * excess
    larger = max(count, others)
    error = np.sqrt(np.maximum(within, 0) / (larger * (larger - 1)))
    bound: Floats = apart / (error + LEAST_ERROR * 1e-3 * apart + 1e-300)
    return bound.astype(np.float32)


def welch_test(
    study: AlignedRuns,
    design: Design,
    options: Options,
    part: slice = slice(None),
    threads: int = 1,
) -> Findings:
    """Smooth each run, take Welch's t at every point, smooth that, and find its regions."""
    grid = study.grid
    times = study.times
    of_data = options.of_data
    of_statistic = options.of_statistic
    apart = max(round(study.peak_width / study.interval), 1)
    rows_apart = max(of_data.bins // 2, of_statistic.bins // 2, 1)
    reach = of_data.bins // 2 + of_statistic.bins // 2 + rows_apart
    labellings = design.labellings(max(options.permutations, 1), options.seed)
    source = Tiles(study)
    averaging = design.averaging(len(study.runs)).astype(np.float32)

    def smoothed(t: Floats) -> Floats:
        return hamming_smooth(t, odd(of_statistic.seconds / study.interval), of_statistic.bins)

    def null_summits(units: Floats, t: Floats, mine: Bools) -> Ints:
        """The counts for q-values. Most rows are too empty for any labels to give a summit."""
        bound = smoothed(highest_t(units, int(design.first.sum()))).max(axis=1)
        possible = mine & (bound >= 0.999 * LOWEST)
        needed = np.flatnonzero(running(np.maximum, possible, of_statistic.bins // 2 + rows_apart))
        around = running(np.maximum, running(np.maximum, np.abs(t).T, apart).T, rows_apart)
        units = units.take(needed, axis=1)
        possible = possible[needed]
        around = around[needed]
        heights = [np.zeros((2, 0), np.float32)]
        for first in labellings if len(needed) else ():
            null = smoothed(welch_t(units, first))
            row, summit = summits(null, apart, rows_apart, LOWEST).T[:2]
            at = row[possible[row]], summit[possible[row]]
            heights.append(np.array([np.abs(null[at]), around[at]]))
        return null_counts(*np.hstack(heights))

    def test(own: Ints) -> TileResult:
        bins = with_neighbours(own, reach)
        mine = np.isin(bins, own)
        points = odd(of_data.seconds / study.interval)
        tile = np.array([hamming_smooth(run, points, of_data.bins) for run in source.read(bins)])
        units = np.tensordot(averaging, tile, 1)
        t = smoothed(welch_t(units, design.first))
        row, summit, start, end = summits(t, apart, rows_apart, LEAST_REPORTED).T
        low, high = (grid.mz(bins[row] + side) for side in (-0.5, 1.5))
        regions = Regions(t[row, summit], times[summit], times[start], times[end], low, high)
        return TileResult(
            regions.take(np.flatnonzero(mine[row])),
            null_summits(units, t, mine),
            inner_products(tile[:, mine].reshape(len(tile), -1), design.runs),
            grid.mz(own + 0.5),
            times[None],
            t[mine],
        )

    rows = with_neighbours(pooled_spectrum(study.runs)[0], of_data.bins // 2)
    most = min(source.most_rows, max(_TILE_CELLS // len(times), 64))
    tiles = np.array_split(rows, -(-len(rows) // most))
    picture = Picture.blank(grid.mz([rows[0], rows[-1] + 1]).tolist(), study.span)
    regions, null, products = over_tiles(test, tiles[part], picture, len(study.runs), threads)
    count = len(labellings) if options.permutations else 0
    return Findings(regions, null, count, design.null_kind(count), picture, products, study.scales)
