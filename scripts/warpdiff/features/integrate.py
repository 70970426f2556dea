"""Measures regions in one run."""

from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints
from warpdiff.features.scales import BASELINE_REACH, Scales
from warpdiff.features.table import Features
from warpdiff.spatial.convolve import row_baselines
from warpdiff.spatial.windows import REACH, read_windows


class Reading(NamedTuple):
    """One run's (feature, time) ``height`` above its own baseline, and whether it was
    ``recording``. At each feature, a common second is ``stretch`` of the run's own.
    """

    height: Floats
    recording: Bools
    stretch: Floats


def read(features: Features, scales: Scales, k: int, layers: int = 1) -> tuple[Reading, Floats]:
    """Of run ``k``, on each feature's own grid. Also gives that many ``layers`` of ``Traces``."""
    places = features.mz_low, features.mz_high, features.centre
    traces = read_windows(scales.windows, features.scale, k, *places, layers)
    recording = np.empty(traces.shape[1:], bool)
    for scale, windows in enumerate(scales.windows):
        rows = np.flatnonzero(features.scale == scale)
        recording[rows] = windows.recording(k, features.centre[rows])
    # Where nothing was recorded, the baseline must not drop to zero.
    held = traces[0].copy()
    cut = np.flatnonzero(~recording.all(axis=1))
    latest = np.maximum.accumulate(np.where(recording[cut], np.arange(2 * REACH + 1), 0), axis=1)
    held[cut] = held[cut[:, None], np.maximum(latest, recording[cut].argmax(axis=1)[:, None])]
    base = row_baselines(held, BASELINE_REACH)
    base[features.scale == scales.broad] = 0
    held -= base
    held[cut] *= recording[cut]
    start, end = scales.study.warps[k].inverse(features.rt + np.outer([-0.5, 0.5], features.width))
    return Reading(held, recording, ((end - start) / features.width).astype(np.float32)), traces


def areas(
    features: Features, scales: Scales, reading: Reading, shift: Ints | None = None
) -> Floats:
    """The area that the pooled shape has, once scaled to the run's weighted intensity.

    It is over the run's own seconds, so that no warp changes an amount. The run's peak lies
    ``shift`` grid points later than the pooled one. An area is NaN if the run recorded less than
    half of the region.
    """
    height = reading.height
    recording = reading.recording
    if shift is not None:
        moved = np.flatnonzero(shift)
        height = height.copy()
        recording = recording.copy()
        points = moved[:, None], (np.arange(2 * REACH + 1) + shift[moved, None]).clip(0, 2 * REACH)
        height[moved], recording[moved] = height[points], recording[points]
    expected = np.einsum("ft,ft->f", features.weight, features.shape)
    seen = expected.copy()
    cut = np.flatnonzero(~recording.all(axis=1))
    seen[cut] = np.einsum("ft,ft->f", features.weight[cut] * recording[cut], features.shape[cut])
    seen[seen < expected / 2] = np.nan
    whole = np.einsum("ft->f", features.shape) * np.array(scales.steps, np.float32)[features.scale]
    weighted: Floats = np.einsum("ft,ft->f", features.weight, height)
    return weighted.clip(min=0) / seen * whole * reading.stretch
