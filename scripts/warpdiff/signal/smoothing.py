"""Chooses how far to smooth over residual misalignment (Listgarten 2007, 6.4.2)."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Floats, Ints, spread_over, with_neighbours
from warpdiff.model.filters import hamming, odd
from warpdiff.model.runs import pooled_spectrum
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.parallel import map_threads
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.convolve import hamming_smooth
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.signal.tiles import Tiles

_PEAK_WIDTHS = (0, 0.125, 0.25, 0.375, 0.5, 0.75, 1, 1.5, 2, 3, 4)
_MZ_WIDTHS = (1, 3, 5)
_PARTNERS = 7
_MOST_CELLS = 1 << 18  # per run; more would be sampled, as one number is all that is sought
_STRETCH = 8  # bins


@kernel
def distance_to_partners(
    smoothed: Floats, window: Floats, maps: Floats, partners: int, row: Floats
) -> float:
    """The summed absolute difference of each run from the ``partners`` runs that follow it.

    ``smoothed`` and ``maps`` are (run, bin, time), and the first is also smoothed over bins by
    ``window``. ``row`` is work space.
    """
    (runs, bins, times), reach, total = maps.shape, len(window) // 2, 0.0
    for k in range(runs):
        for own in range(bins):
            for t in range(times):
                row[t] = 0
            for other in range(max(own - reach, 0), min(own + reach + 1, bins)):
                weight = window[other - own + reach]
                for t in range(times):
                    row[t] += weight * smoothed[k, other, t]
            for step in range(1, partners + 1):
                partner = (k + step) % runs
                part = np.float32(0)
                for t in range(times):
                    part += abs(row[t] - maps[partner, own, t])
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
    seconds = time_widths or [count * study.peak_width for count in _PEAK_WIDTHS]
    lengths = sorted({odd(width / study.interval) for width in seconds})
    widths = sorted(set(mz_widths or _MZ_WIDTHS))
    source = Tiles(study)
    reach = max(widths) // 2
    tiles = _sampled_tiles(source, reach, threads)
    members = [k for group in classes for k in group]
    gains = np.array(
        [study.warps[k].gain_at(study.warps[k].inverse(study.times)) for k in members], np.float32
    )

    def sums(bins: Ints) -> Floats:
        """Each run's total, then the summed standard deviation and the number of cells."""
        tile = source.read(with_neighbours(bins, reach))
        spread = (tile[members] / gains[:, None]).std(axis=0, ddof=int(len(members) > 1))
        return np.r_[tile.sum((1, 2), float), spread.sum(dtype=float), len(bins) * len(study.times)]

    *totals, spread, cells = np.sum(map_threads(sums, tiles, threads), axis=0)
    to_one = (1 / np.maximum(totals, 1e-30)).astype(np.float32)[:, None, None]
    compared = [group for group in classes if len(group) > 1]

    def distances(bins: Ints) -> Floats:
        tile = source.read(with_neighbours(bins, reach)) * to_one
        by_class = [_class_distances(tile[list(group)], lengths, widths) for group in compared]
        return np.mean(by_class, axis=0) if by_class else np.zeros((len(lengths), len(widths)))

    tvd = np.sum(map_threads(distances, tiles, threads), axis=0)
    time_width, mz_width = np.meshgrid(np.array(lengths) * study.interval, widths, indexing="ij")
    return Smoothing(time_width.ravel(), mz_width.ravel(), tvd.ravel(), float(spread / cells))


def _class_distances(maps: Floats, lengths: Sequence[int], widths: Sequence[int]) -> Floats:
    partners = min(len(maps) - 1, _PARTNERS)
    total = np.zeros((len(lengths), len(widths)))
    row = np.empty(maps.shape[2], np.float32)
    for i, length in enumerate(lengths):
        in_time = hamming_smooth(maps.reshape(-1, len(row)), length, 1).reshape(maps.shape)
        for j, width in enumerate(widths):
            window = hamming(width).astype(np.float32)
            total[i, j] = distance_to_partners(in_time, window, maps, partners, row)
    return total / (2 * len(maps) * partners)


def _sampled_tiles(source: Tiles, reach: int, threads: int) -> list[Ints]:
    """The bins of each tile: all of them, or stretches spaced evenly by ion count."""
    study = source.study
    bins, total = pooled_spectrum(spread_over(study.runs, 8), threads)
    rows = max(_MOST_CELLS // len(study.times), 16 * _STRETCH)
    if len(with_neighbours(bins, reach)) <= rows:
        return np.array_split(bins, -(-len(bins) // min(source.most_rows, 64)))
    marks = (np.arange(count := rows // (_STRETCH + 4 * reach)) + 0.5) / count
    centres = np.unique(bins[np.searchsorted(np.cumsum(total) / total.sum(), marks)])
    chosen = with_neighbours(centres, _STRETCH // 2)
    return np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1)
