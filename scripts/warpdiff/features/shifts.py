"""Lets each run's peaks move against the shared warp, blind to labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warpdiff.arrays import Floats, Ints
from warpdiff.features import integrate
from warpdiff.features.overlaps import Overlaps
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.parallel import stream_threads

_EVIDENCE = 20.0  # log units for a perfect match: real peaks' shapes differ by a twentieth
_LEAP = 5.0  # A farther summit must be better by so many log units.
_FOOT = 0.3  # A background below this share of a peak is taken for the peak's own foot.
_AT_ONCE = 4096  # features, whose traces then stay in the processor's cache


def shifted_areas(features: Features, scales: Scales, together: Ints, threads: int = 1) -> Floats:
    """Return the (feature, run) areas. Features with one number in ``together`` move as one."""
    runs = range(len(scales.study.runs))
    areas = np.zeros((len(features), len(runs)), np.float32)
    if len(features):
        peaks = _Peaks(features, scales, together, Overlaps.of(features, scales))
        for k, own in enumerate(stream_threads(peaks.areas_in, runs, threads)):
            areas[:, k] = own
    return areas


@dataclass(frozen=True)
class _Peaks:
    """The pooled peaks, ready to be sought in each run.

    The evidence for a shift is how much of the run's signal the pooled shapes explain there. Its
    prior is heavy-tailed, on the scale that the TVD chose.
    """

    features: Features
    scales: Scales
    together: Ints
    overlaps: Overlaps

    def areas_in(self, k: int) -> Floats:
        """Return the areas in run ``k``.

        The peaks of one m/z first move together, as isomers do, so that a weak one cannot move onto
        a strong one. They then share the signal out, and each moves within its own share.
        """
        readings = [self._read(part, k) for _, part in self._blocks]
        fit = self._fit([reading.height for reading in readings])
        one = self.overlaps.one
        fit += [np.bincount(one, each[self.overlaps.other], len(each)) for each in fit]
        shift = self._shifts(fit / (1 + np.diff(self.overlaps.first)), may_leap=False)
        shift = self._shifts(self._fit(self._own(readings, shift)), self.scales.is_resolved)
        each = zip(self._blocks, readings, self._own(readings, shift), strict=True)
        return np.concatenate(
            [
                integrate.areas(part, self.scales, reading._replace(height=own), shift[rows])
                for (rows, part), reading, own in each
            ]
        )

    @cached_property
    def _blocks(self) -> list[tuple[slice, Features]]:
        rows = [slice(start, start + _AT_ONCE) for start in range(0, len(self.features), _AT_ONCE)]
        return [(each, self.features.take(each)) for each in rows]

    @cached_property
    def _energy(self) -> Floats:
        return np.einsum("ft,ft->f", self.features.shape, self.features.shape, dtype=np.float64)

    @cached_property
    def _noise(self) -> Floats:
        return (3 * self.scales.study.floor + self.features.background.astype(np.float64)) ** 2

    def _read(self, part: Features, k: int) -> integrate.Reading:
        is_alone = (part.scale == 0) & (part.background <= _FOOT * part.shape.max(axis=1))
        return integrate.read(part, self.scales, k, is_alone & self.scales.is_resolved)[0]

    def _own(self, readings: list[integrate.Reading], shift: Ints) -> list[Floats]:
        return [
            self.overlaps.own_signal(reading.height, shift, rows.start)
            for (rows, _), reading in zip(self._blocks, readings, strict=True)
        ]

    def _fit(self, heights: list[Floats]) -> Floats:
        """Return how well each shape fits at each shift, as (shift, feature) shares of its best."""
        most = self.scales.most_shift
        matches = []
        for (_, part), height in zip(self._blocks, heights, strict=True):
            windows = sliding_window_view(np.pad(height, ((0, 0), (most, most))), len(height.T), 1)
            matches.append(np.einsum("fst,ft->sf", windows, part.shape))
        explained = np.hstack(matches).astype(np.float64) ** 2 / self._energy
        # A run that is far below the others, or in the noise, has no peak to follow.
        return explained / (explained.max(axis=0) + 0.1 * self._energy + self._noise)

    def _shifts(self, fit: Floats, may_leap: bool) -> Ints:
        """Return each feature's shift. All clear ions of a compound have an equal say in it."""
        is_narrow = self.features.scale == 0
        say = is_narrow * self._energy / (self._energy + 10 * self._noise)
        summed = np.column_stack([np.bincount(self.together, each * say) for each in fit])
        evidence = _EVIDENCE * summed / (np.bincount(self.together, say)[:, None] + 1e-30)
        shifts = np.arange(len(fit)) - self.scales.most_shift
        deviation = max(self.scales.tolerance / self.scales.steps[0], 1.0)
        log_prior = -2 * np.log1p((shifts / deviation) ** 2 / 3)  # Student's t, with 3 df
        summit = _probable_summit if may_leap else _nearest_summit
        return shifts[summit(evidence + log_prior)][self.together] * is_narrow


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
