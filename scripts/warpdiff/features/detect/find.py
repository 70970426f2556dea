"""Finds the regions of a study, a tile at a time, and measures them where they lie."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.features.detect.pooled import Pool
from warpdiff.features.detect.segment import segment
from warpdiff.features.detect.split_peaks import is_fringe, rejoin
from warpdiff.features.fit.integrate import Meter
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.parallel import stream_threads
from warpdiff.runtime.progress import progress

_BLIP_SCANS = 4
_OCCUPIED = 0.4  # scans for each that a region is wide; sparser signal is stray noise


def find_features(
    scales: Scales, runs: Sequence[int], part: slice = slice(None), threads: int = 1
) -> Features:
    """Find the regions that the numbered ``runs`` show in one ``part`` of the tiles.

    Areas are given for those runs alone, and no peak has been moved yet.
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
    """Give the regions their areas and exact m/z, drop blips, and rejoin split peaks."""
    areas, scans = np.zeros((2, len(features), len(runs)), np.float32)
    heights = np.zeros((len(features), len(runs), 3), np.float32)
    moments = np.zeros((2, len(features)))
    meter = Meter(features, scales, is_alone=np.zeros(len(features), bool))
    shift = np.zeros(len(features), np.int64)
    for column, k in enumerate(runs if len(features) else ()):
        reading, traces = meter.read(k, all_layers=True)
        areas[:, column] = meter.areas(reading, shift)
        pooled = features.shape, features.weight, meter.support
        describe_peaks(reading.height, traces, *pooled, column, scans, heights, moments)
    signal, moment = moments
    scans *= np.array(scales.steps)[features.scale, None] / scales.study.interval
    mz = np.where(signal > 0, features.mz_low + moment / np.maximum(signal, 1e-30), features.mz)
    if scales.study.runs[0].run.channels:
        mz = np.rint(features.mz)
    kept = np.flatnonzero(_lasting(scans, np.nan_to_num(areas), features.width, scales))
    kept = kept[np.argsort(mz[kept], kind="stable")]
    features = replace(features, mz=mz, areas=areas).take(kept)
    heights = heights[kept]
    own = ~is_fringe(features, scales)
    return rejoin(features.take(own), heights[own], scales)


@kernel
def describe_peaks(
    height: Floats,
    traces: Floats,
    shape: Floats,
    weight: Floats,
    support: Ints,
    column: int,
    scans: Floats,
    heights: Floats,
    moments: Floats,
) -> None:
    """Fill a run's ``column`` of ``scans`` and ``heights``, and add its part to the ``moments``.

    They are the effective number of points in each region, the heights at its start, top and end,
    and the weighted sums of the first two layers of the ``traces``.
    """
    for f in range(len(height)):
        total = squares = signal = moment = 0.0
        top = np.float32(0)
        for t in range(np.uint64(support[f, 0]), np.uint64(support[f, 1])):
            inside = np.float32(shape[f, t] > 0)
            total += inside * traces[0, f, t]
            squares += inside * traces[2, f, t]
            top = max(top, inside * height[f, t])
            signal += weight[f, t] * traces[0, f, t]
            moment += weight[f, t] * traces[1, f, t]
        scans[f, column] = total**2 / max(squares, 1e-30)
        heights[f, column, 0] = height[f, support[f, 0]]
        heights[f, column, 1] = top
        heights[f, column, 2] = height[f, support[f, 1] - 1]
        moments[0, f] += signal
        moments[1, f] += moment


def _lasting(scans: Floats, areas: Floats, width: Floats, scales: Scales) -> Bools:
    """Return whether each feature spans more than a few scans, in the runs that have it.

    ``scans`` is the (feature, run) effective number, which for a Gaussian peak is one and a half
    times its width. Where the typical peak spans few scans, fewer are asked of all.
    """
    typical = scales.study.peak_width / scales.study.interval
    least = np.maximum(min(_BLIP_SCANS, 0.6 * typical), _OCCUPIED * width / scales.study.interval)
    # No single run decides, as its highest point may be an artefact.
    weight = np.minimum(areas, np.sort(areas, axis=1)[:, -2:][:, :1])
    weight = np.where(weight.any(axis=1, keepdims=True), weight, areas)
    return (scans * weight).sum(axis=1) > least * weight.sum(axis=1)
