"""Lets each run's peaks move against the shared warp, blind to labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.features.fit.integrate import Meter
from warpdiff.features.fit.matching import add_rows, climb, match_shapes
from warpdiff.features.fit.overlaps import Overlaps
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.runtime.parallel import stream_threads

_EVIDENCE = 20.0  # log units for a perfect match: real peaks' shapes differ by a twentieth
_LEAP = 5.0  # A farther summit must be better by so many log units.
_NO_LEAP = 1e30
_FOOT = 0.3  # A background below this share of a peak is taken for the peak's own foot.
_AT_ONCE = 4096  # features, whose traces then stay in the processor's cache


def shifted_areas(
    features: Features, scales: Scales, together: Ints, overlaps: Overlaps, threads: int = 1
) -> Floats:
    """Return the (feature, run) areas. Features with one number in ``together`` move as one."""
    runs = range(len(scales.study.runs))
    areas = np.zeros((len(features), len(runs)), np.float32)
    if len(features):
        peaks = _Peaks(features, scales, together, overlaps)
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
        readings = [meter.read(k)[0] for _, meter in self._blocks]
        heights = [reading.height for reading in readings]
        joint = self._joint_shifts(heights)
        own = [np.empty_like(height) for height in heights]
        self._share(heights, joint, np.ones(len(joint), bool), own)
        leap = _LEAP if self.scales.is_resolved else _NO_LEAP
        shift = self._shifts(self._fit(own), self._says, leap)
        self._share(heights, shift, self.overlaps.are_affected(shift != joint), own)
        each = zip(self._blocks, readings, own, strict=True)
        return np.concatenate(
            [
                meter.areas(reading._replace(height=height), shift[rows])
                for (rows, meter), reading, height in each
            ]
        )

    def _joint_shifts(self, heights: list[Floats]) -> Ints:
        fit = self._fit(heights)
        with_neighbours = fit.copy()
        add_rows(fit, self.overlaps.other, *self._neighbours, with_neighbours)
        return self._shifts(with_neighbours, self._shares, _NO_LEAP)

    @cached_property
    def _blocks(self) -> list[tuple[slice, Meter]]:
        rows = [slice(start, start + _AT_ONCE) for start in range(0, len(self.features), _AT_ONCE)]
        return [(each, self._meter(self.features.take(each))) for each in rows]

    @cached_property
    def _energy(self) -> Floats:
        return np.einsum("ft,ft->f", self.features.shape, self.features.shape, dtype=np.float64)

    @cached_property
    def _noise(self) -> Floats:
        return (3 * self.scales.study.floor + self.features.background.astype(np.float64)) ** 2

    def _meter(self, part: Features) -> Meter:
        is_alone = (part.scale == 0) & (part.background <= _FOOT * part.top)
        return Meter(part, self.scales, is_alone & self.scales.is_resolved)

    def _share(self, heights: list[Floats], shift: Ints, is_due: Bools, out: list[Floats]) -> None:
        """Put into ``out`` the share of the ``heights`` that each feature has, if it ``is_due``."""
        for (rows, _), height, own in zip(self._blocks, heights, out, strict=True):
            self.overlaps.share(height, shift, rows.start, np.flatnonzero(is_due[rows]), own)

    def _fit(self, heights: list[Floats]) -> Floats:
        """Return how well each shape fits at each shift, as (feature, shift) shares of its best."""
        fit = np.empty((len(self.features), 2 * self.scales.most_shift + 1), np.float32)
        for (rows, meter), height in zip(self._blocks, heights, strict=True):
            shape = meter.features.shape
            match_shapes(height, shape, self._energy[rows], self._noise[rows], fit[rows])
        return fit

    @cached_property
    def _neighbours(self) -> tuple[Ints, Floats]:
        """The feature that each overlapping neighbour counts towards, and its weight there."""
        return self.overlaps.one, np.ones(len(self.overlaps.other))

    @cached_property
    def _says(self) -> Floats:
        """Each feature's part in its compound's evidence. All clear ions have an equal one."""
        say = (self.features.scale == 0) * self._energy / (self._energy + 10 * self._noise)
        return _EVIDENCE * say / (np.bincount(self.together, say)[self.together] + 1e-30)

    @cached_property
    def _shares(self) -> Floats:
        """The same for a fit that is summed over the feature and its neighbours."""
        return self._says / (1 + np.diff(self.overlaps.first))

    def _shifts(self, fit: Floats, says: Floats, leap: float) -> Ints:
        """Return each feature's shift: the nearest good one, or one that is better by ``leap``.

        A peak that has moved by more than its width leaves no slope to climb at its usual place.
        """
        shifts = np.arange(fit.shape[1]) - self.scales.most_shift
        deviation = max(self.scales.tolerance / self.scales.steps[0], 1.0)
        log_prior = -2 * np.log1p((shifts / deviation) ** 2 / 3)  # Student's t, with 3 df
        evidence = np.tile(log_prior.astype(np.float32), (self.together.max() + 1, 1))
        add_rows(fit, np.arange(len(fit)), self.together, says, evidence)
        summits = np.empty(len(evidence), np.int64)
        climb(evidence, leap, summits)
        return shifts[summits][self.together] * (self.features.scale == 0)
