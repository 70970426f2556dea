"""Finds the seeds of a study's features, a tile at a time, and gives them rough areas."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.features.detect.pooled import Pool
from warpdiff.features.detect.segment import segment
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.runs import Points
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.parallel import stream_threads
from warpdiff.runtime.progress import progress
from warpdiff.runtime.vectors import BITS, lowest_bit, mask_within

_FEWEST_SCANS = 4  # Signal in fewer scans is a spike of noise.
_OCCUPIED = 0.4  # scans for each that a region is wide; sparser signal is stray noise


def find_features(
    scales: Scales, runs: Sequence[int], part: slice = slice(None), threads: int = 1
) -> Features:
    """Find the regions that the numbered ``runs`` show in one ``part`` of the tiles.

    Their areas in those runs are plain sums, which only serve to group the ions for the first fit.
    """
    pool = Pool(scales, runs)

    def in_tile(tile: tuple[int, int]) -> Features:
        found = [each for image in pool.images(*tile) for each in segment(image, scales)]
        return _measured(Features.join(found), scales, runs)

    tiles = pool.tiles()
    # With more parts than tiles, an empty range still gives a table of the right form.
    tiles = tiles[part] or [(tiles[0][0], tiles[0][0])]
    results = stream_threads(in_tile, tiles, threads)
    return Features.join([next(results) for _ in progress(tiles, "finding regions")])


def _measured(features: Features, scales: Scales, runs: Sequence[int]) -> Features:
    """Return the regions that last for several scans, with their rough areas and exact m/z."""
    study = scales.study
    areas, scans = np.zeros((2, len(features), len(runs)), np.float32)
    signal, moment = np.zeros((2, len(features)))
    half = features.width / 2
    times = np.c_[features.rt_start, features.rt_end, features.rt - half, features.rt + half]
    under = features.background * (features.rt_end - features.rt_start)
    for column, k in enumerate(runs if len(features) else ()):
        points = study.points(k, features.mz_low.min(), features.mz_high.max())
        limits = points.mz.searchsorted((features.mz_low, features.mz_high))
        clock = np.array([study.scan_times[k], np.gradient(study.runs[k].rt)])
        summed, squares, core, core_mz = sum_regions(points, clock, limits, times)
        area = np.maximum(summed - under, 0)
        areas[:, column] = np.where(study.recording(k, features.rt), area, np.nan)
        scans[:, column] = summed**2 / np.maximum(squares * study.interval, 1e-30)
        signal += core
        moment += core_mz
    mz = np.where(signal > 0, moment / np.maximum(signal, 1e-30), features.mz)
    if study.runs[0].run.channels:
        mz = np.rint(features.mz)
    kept = np.flatnonzero(_is_lasting(scans, np.nan_to_num(areas), features.width, scales))
    # The pooled signal was smoothed, and the runs that are fitted are not.
    squared = features.width**2
    width = np.sqrt(np.maximum(squared - (2.355 * scales.sigma(0)) ** 2, squared / 3))
    features = replace(features, mz=mz, width=width, areas=areas)
    return features.take(kept[np.argsort(mz[kept], kind="stable")])


@kernel
def sum_regions(points: Points, clock: Floats, limits: Ints, times: Floats) -> Floats:
    """Return (4, region) sums over the ``points`` between each region's two ``limits``.

    ``clock`` is the (2, scan) common time and duration in seconds. ``times`` are the (region, 4)
    seconds at which it starts and ends, and at which its core does. The sums are integrals over
    time: of the intensity and its square, and in the core of the intensity and that times the m/z.
    """
    mz, scan, intensity = points
    time = np.empty(len(mz) + BITS, np.float32)
    time[len(mz) :] = 0
    for point in range(len(mz)):
        time[point] = clock[0, np.uint64(scan[point])]
    sums = np.zeros((4, len(times)))
    for region in range(len(times)):
        for block in range(limits[0, region], limits[1, region], BITS):
            inside = mask_within(time, block, times[region, 0], times[region, 1])
            while inside:
                point = block + lowest_bit(inside)
                inside &= inside - np.uint64(1)
                if point >= limits[1, region]:
                    break
                area = intensity[point] * clock[1, scan[point]]
                core = area * (times[region, 2] <= time[point] <= times[region, 3])
                sums[0, region] += area
                sums[1, region] += area * intensity[point]
                sums[2, region] += core
                sums[3, region] += core * mz[point]
    return sums


def _is_lasting(scans: Floats, areas: Floats, width: Floats, scales: Scales) -> Bools:
    """Return whether each feature spans more than a few scans, in the runs that have it.

    ``scans`` is the (feature, run) effective number, which for a Gaussian peak is one and a half
    times its width. Where the typical peak spans few scans, fewer are asked of all.
    """
    typical = scales.study.peak_width / scales.study.interval
    least = np.maximum(min(_FEWEST_SCANS, 0.6 * typical), _OCCUPIED * width / scales.study.interval)
    # No single run decides, as its highest point may be an artefact.
    weight = np.minimum(areas, np.sort(areas, axis=1)[:, -2:][:, :1])
    weight = np.where(weight.any(axis=1, keepdims=True), weight, areas)
    return (scans * weight).sum(axis=1) > least * weight.sum(axis=1)
