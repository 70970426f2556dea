"""The spatial Welch t, as published (Listgarten 2007, 6.4.3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints
from warpdiff.detect.aligned import AlignedRuns, with_neighbours
from warpdiff.detect.convolve import hamming_smooth
from warpdiff.detect.design import Design
from warpdiff.detect.fdr import LOWEST, null_counts
from warpdiff.detect.findings import Findings, TileResult, inner_products, over_tiles
from warpdiff.detect.regions import LEAST_REPORTED, Picture, Regions, summits
from warpdiff.filters import odd, running
from warpdiff.jit import kernel
from warpdiff.runs import pooled_spectrum

_LEAST_ERROR = 1e-4  # of the class means; well above rounding, far below real noise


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
    mean, error = np.empty((2, times), np.float32), np.empty(times, np.float32)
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
            least = np.float32(_LEAST_ERROR) * (abs(mean[0, time]) + abs(mean[1, time]))
            spread = max(np.sqrt(error[time]), least + np.float32(1e-20))
            t[row, time] = (mean[0, time] - mean[1, time]) / spread
    return t


def welch_test(
    study: AlignedRuns,
    design: Design,
    options: Options,
    part: slice = slice(None),
    threads: int = 1,
) -> Findings:
    """Smooth each run, take Welch's t at every point, smooth that, and find its regions."""
    grid, times, of_data, of_statistic = (
        study.grid,
        study.times,
        options.of_data,
        options.of_statistic,
    )
    apart = max(round(study.peak_width / study.interval), 1)
    rows_apart = max(of_data.bins // 2, of_statistic.bins // 2, 1)
    reach = of_data.bins // 2 + of_statistic.bins // 2 + rows_apart
    labellings = design.labellings(max(options.permutations, 1), options.seed)
    averaging = design.averaging(len(study.runs)).astype(np.float32)

    def spatial_t(units: Floats, first: Bools) -> Floats:
        points = odd(of_statistic.seconds / study.interval)
        return hamming_smooth(welch_t(units, first), points, of_statistic.bins)

    def test(own: Ints) -> TileResult:
        bins = with_neighbours(own, reach)
        mine, points = np.isin(bins, own), odd(of_data.seconds / study.interval)
        tile = np.array([hamming_smooth(run, points, of_data.bins) for run in study.tile(bins)])
        units = np.tensordot(averaging, tile, 1)
        t = spatial_t(units, design.first)
        around = running(np.maximum, running(np.maximum, np.abs(t).T, apart).T, rows_apart)
        heights = []
        for first in labellings:
            null = spatial_t(units, first)
            row, summit = summits(null, apart, rows_apart, LOWEST).T[:2]
            heights.append(np.c_[np.abs(null[row, summit]), around[row, summit]][mine[row]])
        row, summit, start, end = summits(t, apart, rows_apart, LEAST_REPORTED).T
        low, high = (grid.mz(bins[row] + side) for side in (-0.5, 1.5))
        regions = Regions(t[row, summit], times[summit], times[start], times[end], low, high)
        return TileResult(
            regions.take(np.flatnonzero(mine[row])),
            null_counts(*np.concatenate(heights).T),
            inner_products(tile[:, mine].reshape(len(tile), -1), design.runs),
            grid.mz(own + 0.5),
            times[None],
            t[mine],
        )

    rows = with_neighbours(pooled_spectrum(study.runs)[0], of_data.bins // 2)
    tiles = np.array_split(rows, -(-len(rows) // min(study.tile_rows, 64)))
    picture = Picture.blank(grid.mz([rows[0], rows[-1] + 1]).tolist(), study.span)
    regions, null, products = over_tiles(test, tiles[part], picture, len(study.runs), threads)
    count = len(labellings) if options.permutations else 0
    return Findings(regions, null, count, design.null_kind(count), picture, products, study.scales)
