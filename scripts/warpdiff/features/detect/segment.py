"""Cuts a pooled image into regions: narrow peaks first, then wider ones, then what is no peak."""

from collections.abc import Iterator

import numpy as np

from warpdiff.features.detect.local_maxima import (
    MZ_REACH,
    Criteria,
    find_local_maxima,
    profiles,
    remove_peaks,
)
from warpdiff.features.detect.pooled import SLOTS, Image
from warpdiff.features.detect.shoulders import with_shoulders
from warpdiff.features.scales import BASELINE_REACH, POINTS_PER_PEAK, WIDER, Scales
from warpdiff.features.table import USUAL_TAILING, Features
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.signal.convolve import row_baselines, smooth_and_thin
from warpdiff.signal.windows import REACH

_WIDEST = 2 * POINTS_PER_PEAK  # at half height; the baseline cuts into a wider peak


def _criteria(least_noise: float, broad: bool, chromatograms: bool) -> Criteria:
    return Criteria(
        clear=6.0,  # noise alone spans about four deviations within the baseline's reach
        # A fifth of the intensity, which an unsteady spray seldom adds. Detectors have any offset.
        relief=0.0 if chromatograms else 0.1,
        least_noise=least_noise,
        noise_reach=2 * POINTS_PER_PEAK,
        deep=3.0,
        valley=0.5 if broad else 0.85,  # a quarter, and three quarters, of the intensity
        foot=0.1,  # a hundredth of the intensity
        reach=REACH if broad else 5 * POINTS_PER_PEAK,  # leaves room in a window for shifts
    )


def segment(image: Image, scales: Scales) -> Iterator[Features]:
    """Yield the image's own regions on each scale, without areas. This overwrites the image."""
    root = image.root
    noise = image.noise
    least_noise = image.one_point
    taken = np.zeros_like(root)  # the intensity that narrower regions hold
    chromatograms = bool(scales.study.runs[0].run.channels)
    for scale, step in enumerate(scales.steps):
        if scale and step > scales.steps[scale - 1]:
            root, noise, taken = (_coarser(values) for values in (root, noise, taken))
            least_noise /= WIDER
        broad = scale == scales.broad
        base = np.zeros_like(root) if broad else row_baselines(root, BASELINE_REACH)
        criteria = _criteria(least_noise, broad, chromatograms)
        found = find_local_maxima(root - base, base, noise, criteria)
        if scale == 0:
            found = with_shoulders(found, root, base, noise, criteria)
        if not broad:
            found = found[~_is_ripple(found, root, criteria.relief)]
        peaks = found[:, :6].astype(np.int64)
        under = profiles(base, peaks, REACH) ** 2
        shape = (profiles(root, peaks, REACH) ** 2 - under).clip(min=0)
        narrow = broad | (_points_wide(shape) <= _WIDEST)
        # The tail and the pedestal of a peak are no regions of their own.
        spine = peaks[:, [0, 1, 0, 0, 4, 5]]
        own = profiles(root, spine, REACH) ** 2 - profiles(base, spine, REACH) ** 2
        held = profiles(taken, spine, REACH)
        under *= not chromatograms  # their floor is their noise, whatever their offset
        free = held <= own / 5
        # Under a higher peak, a hump is mostly that peak's own foot, which is measured with it.
        shape *= held <= own
        apart = free[:, REACH - 2 : REACH + 3].all(axis=1)
        kept = narrow & (apart | (held.sum(axis=1) < own.sum(axis=1))) & (free * shape).any(axis=1)
        own_bin = image.slot[peaks[:, 0]] // SLOTS
        kept &= (image.first <= own_bin) & (own_bin < image.stop)
        background = under[kept, REACH]
        yield _described(
            peaks[kept], image.slot, shape[kept], background, found[kept, 6], scales, scale
        )
        remove_peaks(peaks[narrow], base, root, taken)


def _is_ripple(found: Floats, root: Floats, relief: float) -> Bools:
    """Return whether each peak is only a steady ion whose m/z wanders between rows."""
    around = found[:, [0, 1, 0, 0, 1, 1]].astype(np.int64)
    around += [0, 0, -MZ_REACH, MZ_REACH, -BASELINE_REACH, BASELINE_REACH]
    around = around.clip(0, np.array(root.shape)[[0, 1, 0, 0, 1, 1]] - 1)
    summed = profiles(root, around, BASELINE_REACH)[:, ::2]
    times = around[:, 1:2] + np.arange(-BASELINE_REACH, BASELINE_REACH + 1, 2)
    least = summed.min(axis=1, where=(times >= 0) & (times < root.shape[1]), initial=np.inf)
    return summed.max(axis=1) < (1 + relief) * least


def _coarser(image: Floats) -> Floats:
    return smooth_and_thin(image, 0.7 * WIDER)


def _points_wide(shape: Floats) -> Floats:
    """Return each shape's width at half height, in grid points."""
    relative = shape / np.maximum(shape.max(axis=1, keepdims=True), 1e-30)
    return (5 * relative - 2).clip(0, 1).sum(axis=1)


def _described(
    peaks: Ints,
    slot: Ints,
    shape: Floats,
    background: Floats,
    signal_to_noise: Floats,
    scales: Scales,
    scale: int,
) -> Features:
    study = scales.study
    step = scales.steps[scale]
    centre, start, end = (study.span[0] + step * peaks[:, column] for column in (1, 4, 5))
    upper = (shape - shape.max(axis=1, keepdims=True) / 2).clip(min=0)
    rt = centre + step * upper @ np.arange(-REACH, REACH + 1) / upper.sum(axis=1)
    middle = slot[peaks[:, 0]]
    low, high = (middle + peaks[:, column] - peaks[:, 0] for column in (2, 3))
    return Features(
        mz=study.grid.mz((middle + 0.5) / SLOTS),
        mz_low=study.grid.mz(low / SLOTS),
        mz_high=study.grid.mz((high + 1) / SLOTS),
        rt=rt.clip(*study.span),
        rt_start=(start - step / 2).clip(*study.span),
        rt_end=(end + step / 2).clip(*study.span),
        width=step * _points_wide(shape),
        scale=np.full(len(peaks), scale),
        background=background,
        signal_to_noise=signal_to_noise,
        areas=np.zeros((len(peaks), 0), np.float32),
        height=shape.max(axis=1, initial=0),
        tailing=np.full(len(peaks), USUAL_TAILING),
        shift_sd=np.full(len(peaks), max(scales.tolerance, scales.steps[0])),
        misfit=np.zeros(len(peaks)),
    )
