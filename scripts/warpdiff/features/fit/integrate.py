"""Measures regions in each run."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from warpdiff.features.fit.censoring import uncensored
from warpdiff.features.scales import BASELINE_REACH, Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.runtime.jit import kernel
from warpdiff.signal.convolve import subtract_baselines
from warpdiff.signal.windows import LENGTH, REACH, Places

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


@dataclass(frozen=True)
class Meter:
    """Measures ``features`` in one run after another.

    The baseline follows a trace closely, unless its feature ``is_alone``, with no hump under it.
    """

    features: Features
    scales: Scales
    is_alone: Bools

    @cached_property
    def support(self) -> Ints:
        """The (feature, 2) start and stop of the times at which each has any shape or weight."""
        inside = (self.features.shape > 0) | (self.features.weight > 0)
        return np.column_stack((inside.argmax(axis=1), LENGTH - inside[:, ::-1].argmax(axis=1)))

    @cached_property
    def _places(self) -> Places:
        own = self.features
        return Places(self.scales.windows, own.scale, own.mz_low, own.mz_high, own.centre)

    @cached_property
    def _baselines(self) -> list[tuple[Ints, int]]:
        """The features that have each reach of the baseline."""
        has_baseline = self.features.scale < self.scales.broad
        reaches = (self.is_alone, _WIDE_REACH), (~self.is_alone, BASELINE_REACH)
        return [(np.flatnonzero(is_chosen & has_baseline), reach) for is_chosen, reach in reaches]

    @cached_property
    def _flanks(self) -> tuple[Ints, Floats]:
        """The features in order of time, which speeds up interpolation, and their half heights."""
        order = np.argsort(self.features.rt)
        return order, self.features.rt[order] + np.outer([-0.5, 0.5], self.features.width[order])

    @cached_property
    def _whole(self) -> Floats:
        """The area of each pooled shape."""
        steps = np.array(self.scales.steps, np.float32)[self.features.scale]
        return np.asarray(np.einsum("ft->f", self.features.shape) * steps)

    @cached_property
    def _noise(self) -> Floats:
        floor = self.scales.study.floor
        return (_NOISE[0] * floor + _NOISE[1] * self.features.background).astype(np.float32)

    def read(self, k: int, all_layers: bool = False) -> tuple[Reading, Floats]:
        """Read run ``k`` on each feature's own grid. Also return its ``Traces``.

        With ``all_layers``, the second and third are right within the ``support``.
        """
        traces = self._places.read(k, self.support if all_layers else None)
        cut, is_recorded = self._places.gaps(k)
        recording = np.ones(traces.shape[1:], bool)
        recording[cut] = is_recorded
        # Where nothing was recorded, the baseline must not drop to zero or rise into a cut peak.
        height = traces[0].copy() if all_layers else traces[0]
        lowest = np.where(is_recorded, height[cut], np.inf).min(axis=1, keepdims=True)
        height[cut] = np.where(is_recorded, height[cut], np.where(lowest < np.inf, lowest, 0))
        for rows, reach in self._baselines:
            subtract_baselines(height, rows, reach)
        height[cut] *= is_recorded
        order, flanks = self._flanks
        rise, fall = self.scales.study.warps[k].inverse(flanks)
        stretch = np.empty(len(order), np.float32)
        stretch[order] = (fall - rise) / self.features.width[order]
        return Reading(k, height, recording, cut, stretch), traces

    def areas(self, reading: Reading, shift: Ints) -> Floats:
        """Return each feature's area in a run whose peaks lie ``shift`` grid points later.

        The pooled shape, scaled to the run's weighted intensity, measures a weak peak best. Where
        the run's own peak clearly has more or less area, as a broader one has, that counts instead.

        An area is over the run's own seconds, so that no warp changes an amount. It is NaN if the
        run recorded less than half of the region.
        """
        features = self.features
        study = self.scales.study
        # What is left of a cut peak would pass for a whole one that has moved.
        cut = reading.cut
        shift = shift.copy()
        shift[cut] *= ((features.weight[cut] < 0.9) | reading.recording[cut]).all(axis=1)
        sums = np.zeros((5, len(features)), np.float32)
        pooled = features.shape, features.weight, self.support
        sum_peaks(reading.height, reading.recording, *pooled, shift, self._noise, sums)
        weighted, seen, expected, followed, recorded = sums
        area: Floats = (
            np.maximum(weighted, 0) / np.where(seen < expected / 2, np.nan, seen) * self._whole
        )
        if self.scales.is_resolved:
            extra = np.maximum(followed, 0) / np.maximum(recorded, 1e-30) * self._whole - area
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
    support: Ints,
    shift: Ints,
    noise: Floats,
    sums: Floats,
) -> None:
    """Fill each feature's column of ``sums`` with five sums over time.

    They are the weighted height, the weighted shape where the run was recording and in all, the
    height as far as it is joined to the run's own top, and the shape where the run was recording.
    """
    for f in range(len(height)):
        highest = np.float32(0)
        for t in range(np.uint64(support[f, 0]), np.uint64(support[f, 1])):
            highest = max(highest, shape[f, t])
        weighted = seen = expected = recorded = top = np.float32(0)
        apex = REACH
        for at in range(max(support[f, 0] + shift[f], 0), min(support[f, 1] + shift[f], LENGTH)):
            own = height[f, np.uint64(at)]
            is_recorded = np.float32(recording[f, np.uint64(at)])
            pooled = shape[f, np.uint64(at - shift[f])]
            fixed = weight[f, np.uint64(at - shift[f])]
            weighted += fixed * own
            seen += fixed * pooled * is_recorded
            expected += fixed * pooled
            recorded += pooled * is_recorded
            central = own * np.float32(pooled + pooled >= highest)
            apex = at if central > top else apex
            top = max(top, central)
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
            sums[place, f] = value
