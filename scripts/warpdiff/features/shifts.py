"""Lets each run's peaks move against the shared warp, blind to labels."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warpdiff.arrays import Floats, Ints
from warpdiff.features import integrate
from warpdiff.features.scales import POINTS_PER_PEAK, Scales
from warpdiff.features.split_peaks import neighbours
from warpdiff.features.table import Features
from warpdiff.parallel import map_threads

_EVIDENCE = 20.0  # log units for a perfect match: real peaks' shapes differ by a twentieth
_LEAP = 5.0  # A farther summit must be better by so many log units.
_AT_ONCE = 4096  # features, whose traces then stay in the processor's cache
_ANCHORS = 6 * POINTS_PER_PEAK  # how far off another peak may lie and still be reached


def shifted_areas(features: Features, scales: Scales, together: Ints, threads: int = 1) -> Floats:
    """(feature, run) areas of all runs. Features with one number in ``together`` move as one.

    A run's shift is the nearest probable one, unless another is far more probable. The evidence is
    how much of its signal the pooled shapes explain, and the prior is heavy-tailed, on the scale
    that the TVD chose. Nearby peaks of the same m/z must fit too, or a weak peak would move onto
    its strong neighbour.
    """
    if len(features) == 0:
        return np.zeros((0, len(scales.study.runs)), np.float32)
    most = scales.most_shift
    narrow = features.scale == 0
    shifts = np.arange(-most, most + 1)
    deviation = max(scales.tolerance / scales.steps[0], 1.0)
    log_prior = -2 * np.log1p((shifts / deviation) ** 2 / 3)  # Student's t, 3 degrees of freedom
    one, other = neighbours(features, _ANCHORS * scales.steps[0])
    source = np.r_[np.arange(len(features)), one, other]
    group = np.r_[together, together[other], together[one]]
    energy = (features.shape.astype(np.float64) ** 2).sum(axis=1)
    unit = (features.shape * (narrow / np.sqrt(energy))[:, None]).astype(np.float32)
    # A run that is far below the others, or in the noise, has no peak to follow.
    faint = (0.1 * energy + (3 * scales.study.floor + features.background) ** 2) * narrow
    faint = np.bincount(together, faint)[:, None] + 1e-300

    blocks = np.array_split(np.arange(len(features)), len(features) // _AT_ONCE + 1)
    parts = [features.take(rows) for rows in blocks]

    summit = _probable_summit if scales.is_resolved else _nearest_summit

    def match(reading: integrate.Reading, rows: Ints) -> Floats:
        padded = np.pad(reading.height, ((0, 0), (most, most)))
        return np.einsum(
            "fst,ft->sf", sliding_window_view(padded, unit.shape[1], axis=1), unit[rows]
        )

    def measure(k: int) -> Floats:
        readings = [integrate.read(part, scales, k)[0] for part in parts]
        squares = np.hstack(list(map(match, readings, blocks)))[:, source].astype(np.float64) ** 2
        explained = np.column_stack([np.bincount(group, each) for each in squares])
        fit = explained / (explained.max(axis=1, keepdims=True) + faint)
        best = shifts[summit(_EVIDENCE * fit + log_prior)][together] * narrow
        each = zip(parts, readings, blocks, strict=True)
        return np.concatenate(
            [integrate.areas(p, scales, read, best[rows]) for p, read, rows in each]
        )

    return np.column_stack(map_threads(measure, range(len(scales.study.runs)), threads))


def _probable_summit(curves: Floats) -> Ints:
    """Return each row's nearest summit, or its highest if that is far more probable.

    A peak that has moved by more than its width leaves no slope to climb at its usual place.
    """
    nearest = _nearest_summit(curves)
    gain = curves.max(axis=1) - curves[np.arange(len(curves)), nearest]
    return np.where(gain > _LEAP, curves.argmax(axis=1), nearest)


def _nearest_summit(curves: Floats) -> Ints:
    """Where each row peaks when it is climbed from its middle."""
    middle = curves.shape[1] // 2
    rows = np.arange(len(curves))
    sides = curves[:, middle::-1], curves[:, middle:]
    earlier, later = (np.cumprod(np.diff(side) > 0, axis=1).sum(axis=1) for side in sides)
    return middle + np.where(sides[0][rows, earlier] > sides[1][rows, later], -earlier, later)
