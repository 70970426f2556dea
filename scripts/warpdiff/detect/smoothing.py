"""Chooses how far to smooth over residual misalignment (Listgarten 2007, 6.4.2)."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import Floats, Ints, spread_over
from warpdiff.detect.aligned import AlignedRuns, with_neighbours
from warpdiff.detect.convolve import hamming_smooth
from warpdiff.detect.filter_choice import Smoothing
from warpdiff.filters import odd
from warpdiff.jit import kernel
from warpdiff.parallel import map_threads
from warpdiff.runs import pooled_spectrum

_PEAK_WIDTHS = (0, 0.125, 0.25, 0.375, 0.5, 0.75, 1, 1.5, 2, 3, 4)
_MZ_WIDTHS = (1, 3, 5)
_PARTNERS = 7
_MOST_CELLS = 1 << 18  # per run; more would be sampled, as one number is all that is sought
_STRETCH = 8  # bins


@kernel
def absolute_difference(one: Floats, other: Floats) -> float:
    """The summed absolute difference of two (bin, time) maps."""
    total = 0.0
    for row in range(len(one)):
        part = np.float32(0)
        for t in range(one.shape[1]):
            part += abs(one[row, t] - other[row, t])
        total += float(part)
    return total


def choose_smoothing(
    study: AlignedRuns,
    classes: Sequence[Sequence[int]],
    time_widths: Sequence[float] | None = None,
    mz_widths: Sequence[int] | None = None,
    threads: int = 1,
) -> Smoothing:
    """The total variation distance from each smoothed run to the unsmoothed runs of its class.

    Distances are averaged within each class and then over classes, so they lie in [0, 1].
    """
    seconds = time_widths or [share * study.peak_width for share in _PEAK_WIDTHS]
    lengths = sorted({odd(width / study.interval) for width in seconds})
    widths = sorted(set(mz_widths or _MZ_WIDTHS))
    tiles = _sampled_tiles(study, max(widths) // 2)
    members = [k for group in classes for k in group]
    gains = np.array(
        [study.warps[k].gain_at(study.warps[k].inverse(study.times)) for k in members], np.float32
    )

    def sums(bins: Ints) -> Floats:
        """Each run's total, then the summed standard deviation and the number of cells."""
        tile = _tile(study, bins, widths)
        spread = (tile[members] / gains[:, None]).std(axis=0, ddof=int(len(members) > 1))
        return np.r_[tile.sum((1, 2), float), spread.sum(dtype=float), len(bins) * len(study.times)]

    *totals, spread, cells = np.sum(map_threads(sums, tiles, threads), axis=0)
    to_one = (1 / np.maximum(totals, 1e-30)).astype(np.float32)[:, None, None]
    compared = [group for group in classes if len(group) > 1]

    def distances(bins: Ints) -> Floats:
        tile = _tile(study, bins, widths) * to_one
        by_class = [_class_distances(tile[list(group)], lengths, widths) for group in compared]
        return np.mean(by_class, axis=0) if by_class else np.zeros((len(lengths), len(widths)))

    tvd = np.sum(map_threads(distances, tiles, threads), axis=0)
    time_width, mz_width = np.meshgrid(np.array(lengths) * study.interval, widths, indexing="ij")
    return Smoothing(time_width.ravel(), mz_width.ravel(), tvd.ravel(), float(spread / cells))


def _tile(study: AlignedRuns, bins: Ints, widths: Sequence[int]) -> Floats:
    return study.tile(with_neighbours(bins, max(widths) // 2))


def _class_distances(maps: Floats, lengths: Sequence[int], widths: Sequence[int]) -> Floats:
    partners = min(len(maps) - 1, _PARTNERS)
    total = np.zeros((len(lengths), len(widths)))
    for k, own in enumerate(maps):
        for i, length in enumerate(lengths):
            in_time = hamming_smooth(own, length, 1)
            for j, width in enumerate(widths):
                smoothed = hamming_smooth(in_time, 1, width)
                for step in range(1, partners + 1):
                    total[i, j] += absolute_difference(smoothed, maps[(k + step) % len(maps)])
    return total / (2 * len(maps) * partners)


def _sampled_tiles(study: AlignedRuns, reach: int) -> list[Ints]:
    """The bins of each tile: all of them, or stretches spaced evenly by ion count."""
    bins, total = pooled_spectrum(spread_over(study.runs, 8))
    rows = max(_MOST_CELLS // len(study.times), 16 * _STRETCH)
    if len(with_neighbours(bins, reach)) <= rows:
        return np.array_split(bins, -(-len(bins) // min(study.tile_rows, 64)))
    marks = (np.arange(count := rows // (_STRETCH + 4 * reach)) + 0.5) / count
    centres = np.unique(bins[np.searchsorted(np.cumsum(total) / total.sum(), marks)])
    chosen = with_neighbours(centres, _STRETCH // 2)
    return np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1)
