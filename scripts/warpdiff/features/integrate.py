"""Measures regions in one run."""

from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints
from warpdiff.features.censoring import uncensored
from warpdiff.features.scales import BASELINE_REACH, Scales
from warpdiff.features.table import Features
from warpdiff.jit import kernel
from warpdiff.spatial.convolve import subtract_baselines
from warpdiff.spatial.windows import LENGTH, REACH, read_windows

_WIDE_REACH = 3 * BASELINE_REACH  # A baseline of this reach passes under a run's broadest peak.
RISE = 3.0  # Beyond a dip, a peak's tail may rise to this multiple of the dip.
_NOISE = 0.2, 0.3  # A tail must exceed these shares of the threshold and of the background.
_SHAPE_NOISE = 0.05  # Peaks of one shape give areas that differ by this share, by either measure.


class Reading(NamedTuple):
    """The (feature, time) ``height`` of run ``k`` above its own baseline.

    ``recording`` says when the run had signal, which is always but for the features ``cut``. At
    each feature, a common second is ``stretch`` of the run's own.
    """

    k: int
    height: Floats
    recording: Bools
    cut: Ints
    stretch: Floats


def read(
    features: Features, scales: Scales, k: int, is_alone: Bools, layers: int = 1
) -> tuple[Reading, Floats]:
    """Read run ``k`` on each feature's own grid. Also return that many ``layers`` of ``Traces``.

    The baseline follows a trace closely, unless the feature ``is_alone``, with no hump under it.
    """
    places = features.mz_low, features.mz_high, features.centre
    traces = read_windows(scales.windows, features.scale, k, *places, layers)
    recording = np.ones(traces.shape[1:], bool)
    is_cut = np.zeros(len(features), bool)
    for scale, windows in enumerate(scales.windows):
        rows = np.flatnonzero(features.scale == scale)
        rows = rows[windows.is_cut(k, features.centre[rows])]
        recording[rows] = windows.recording(k, features.centre[rows])
        is_cut[rows] = True
    # Where nothing was recorded, the baseline must neither drop to zero nor rise into a cut peak.
    height = traces[0].copy() if layers > 1 else traces[0]
    cut = np.flatnonzero(is_cut)
    lowest = np.where(recording[cut], height[cut], np.inf).min(axis=1, keepdims=True)
    height[cut] = np.where(recording[cut], height[cut], np.nan_to_num(lowest, posinf=0))
    has_baseline = features.scale < scales.broad
    for is_chosen, reach in ((is_alone, _WIDE_REACH), (~is_alone, BASELINE_REACH)):
        subtract_baselines(height, np.flatnonzero(is_chosen & has_baseline), reach)
    height[cut] *= recording[cut]
    # Interpolation is several times faster at times that are nearly in order.
    order = features.order_in_time
    edges = features.rt[order] + np.outer([-0.5, 0.5], features.width[order])
    stretch = np.empty(len(features), np.float32)
    stretch[order] = (
        np.diff(scales.study.warps[k].inverse(edges), axis=0)[0] / features.width[order]
    )
    return Reading(k, height, recording, cut, stretch), traces


def areas(features: Features, scales: Scales, reading: Reading, shift: Ints) -> Floats:
    """Return each feature's area in a run whose peaks lie ``shift`` grid points later than pooled.

    The pooled shape, scaled to the run's weighted intensity, measures a weak peak best. Where the
    run's own peak clearly has more or less area than that, as a broader one has, it counts instead.

    An area is over the run's own seconds, so that no warp changes an amount. It is NaN if the run
    recorded less than half of the region.
    """
    study = scales.study
    noise = (_NOISE[0] * study.floor + _NOISE[1] * features.background).astype(np.float32)
    # What is left of a cut peak would pass for a whole one that has moved.
    cut = reading.cut
    shift = shift.copy()
    shift[cut] *= ((features.weight[cut] < 0.9) | reading.recording[cut]).all(axis=1)
    sums = np.zeros((len(features), 5), np.float32)
    sum_peaks(
        reading.height, reading.recording, features.shape, features.weight, shift, noise, sums
    )
    weighted, seen, expected, followed, recorded = sums.T
    whole = features.summed_shape * np.array(scales.steps, np.float32)[features.scale]
    area = weighted.clip(min=0) / np.where(seen < expected / 2, np.nan, seen) * whole
    if scales.is_resolved:
        extra = followed.clip(min=0) / np.maximum(recorded, 1e-30) * whole - area
        doubt = features.pseudo_count(study.floor) + _SHAPE_NOISE * area
        area += extra * extra**2 / (extra**2 + doubt**2) * (features.scale == 0)
        threshold = study.runs[reading.k].run.detection_limit * study.scales[reading.k]
        area = uncensored(area, threshold - features.background, features.width)
    return area * reading.stretch


@kernel
def sum_peaks(
    height: Floats,
    recording: Bools,
    shape: Floats,
    weight: Floats,
    shift: Ints,
    noise: Floats,
    sums: Floats,
) -> None:
    """Fill each feature's row of ``sums`` with five sums over time.

    They are the weighted height, the weighted shape where the run was recording and in all, the
    height as far as it is joined to the run's own top, and the shape where the run was recording.
    """
    for f in range(len(height)):
        highest = np.float32(0)
        for t in range(np.uint64(shape.shape[1])):
            highest = max(highest, shape[f, t])
        later = np.uint64(max(shift[f], 0))
        earlier = np.uint64(max(-shift[f], 0))
        overlap = np.uint64(shape.shape[1]) - later - earlier
        weighted = seen = expected = recorded = top = np.float32(0)
        for t in range(overlap):
            pooled = shape[f, earlier + t]
            fixed = weight[f, earlier + t]
            is_recorded = np.float32(recording[f, later + t])
            weighted += fixed * height[f, later + t]
            seen += fixed * pooled * is_recorded
            expected += fixed * pooled
            recorded += pooled * is_recorded
            top = max(top, height[f, later + t] * np.float32(pooled + pooled >= highest))
        apex = np.int64(REACH)
        for t in range(overlap if top > 0 else np.uint64(0)):
            if height[f, later + t] == top and shape[f, earlier + t] >= highest / 2:
                apex = np.int64(later + t)
                break
        followed = weighted
        for way in (-1, 1):
            lowest = top
            for at in range(apex + (way > 0), LENGTH if way > 0 else -1, way):
                lowest = min(lowest, height[f, at])
                if RISE * lowest <= noise[f]:
                    break
                fixed = weight[f, at - shift[f]] if 0 <= at - shift[f] < LENGTH else np.float32(0)
                joined = min(height[f, at], np.float32(RISE) * lowest) - noise[f]
                followed += (np.float32(1) - fixed) * max(joined, np.float32(0))
        for place, value in enumerate((weighted, seen, expected, followed, recorded)):
            sums[f, place] = value
