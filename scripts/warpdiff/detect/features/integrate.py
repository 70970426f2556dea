"""Measures regions in one run."""

from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints
from warpdiff.detect.features.scales import BASELINE_REACH, Scales
from warpdiff.detect.features.table import Features
from warpdiff.detect.windows import REACH, Traces
from warpdiff.filters import baseline


class Reading(NamedTuple):
    """One run's (feature, time) ``height`` above its own baseline, and whether it was
    ``recording``. At each feature, a common second is ``stretch`` of the run's own.
    """

    height: Floats
    recording: Bools
    stretch: Floats


def read(features: Features, scales: Scales, k: int) -> tuple[Reading, Traces]:
    """Of run ``k``, on each feature's own grid."""
    traces = np.zeros((len(Traces._fields), len(features), 2 * REACH + 1), np.float32)
    recording = np.zeros(traces.shape[1:], bool)
    for scale in np.unique(features.scale):
        rows, windows = np.flatnonzero(features.scale == scale), scales.windows[scale]
        centre = features.centre[rows]
        traces[:, rows] = windows.read(k, features.mz_low[rows], features.mz_high[rows], centre)
        recording[rows] = windows.recording(k, centre)
    # Where nothing was recorded, the baseline must not drop to zero.
    by_time = traces[0].T.copy()
    cut = np.flatnonzero(~recording.all(axis=1))
    first, last = recording[cut].argmax(axis=1), 2 * REACH - recording[cut, ::-1].argmax(axis=1)
    by_time[:, cut] = by_time[np.arange(2 * REACH + 1)[:, None].clip(first, last), cut]
    base = baseline(by_time, BASELINE_REACH).T
    height = (by_time.T - base * (features.scale < scales.broad)[:, None]) * recording
    start, end = scales.study.warps[k].inverse(features.rt + np.outer([-0.5, 0.5], features.width))
    return Reading(height, recording, ((end - start) / features.width).astype(np.float32)), Traces(
        *traces
    )


def areas(
    features: Features, scales: Scales, reading: Reading, shift: Ints | None = None
) -> Floats:
    """The area that the pooled shape has, once scaled to the run's weighted intensity.

    It is over the run's own seconds, so that no warp changes an amount. The run's peak lies
    ``shift`` grid points later than the pooled one. An area is NaN if the run recorded less than
    half of the region.
    """
    height, recording = reading.height, reading.recording
    if shift is not None:
        points = (np.arange(2 * REACH + 1) + shift[:, None]).clip(0, 2 * REACH)
        height = np.take_along_axis(height, points, axis=1)
        recording = np.take_along_axis(recording, points, axis=1)
    expected = features.weight * features.shape
    seen = (expected * recording).sum(axis=1)
    seen[seen < expected.sum(axis=1) / 2] = np.nan
    whole = features.shape.sum(axis=1) * np.array(scales.steps, np.float32)[features.scale]
    return (features.weight * height).sum(axis=1).clip(min=0) / seen * whole * reading.stretch
