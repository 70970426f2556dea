"""Fits the compounds to one run after another. No run's fit depends on another's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from warpdiff.features.fit.baseline import FAR, NEAR, find_baselines
from warpdiff.features.fit.model import APEX, LOG_FRONT, Model
from warpdiff.features.fit.profile import EXTENT, LANES
from warpdiff.features.fit.refine import refine
from warpdiff.features.fit.search import SHIFTS, shift_evidence
from warpdiff.features.fit.state import Scans, State
from warpdiff.features.fit.xics import IonWindows, Xics, extract_xics
from warpdiff.features.neighbours import neighbours
from warpdiff.features.scales import POINTS_PER_PEAK, WIDER, Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints, largest_of_groups

_FOOT = 0.3  # A background below this share of a peak is taken for the peak's own foot.
_MERGING_BINS = 1.5  # At high resolution, the centroids of ions within so many bins may merge.
_PASSES = 3  # So many follow the second search. After two, they take only what still moves,
_MOVING = 0.03  # by this share of its width in the apex or in a half width.
_UNRESOLVED = 0.35  # At unit resolution a peak nearby is often another's, so it counts this much.


class RunFit(NamedTuple):
    """The result of one run, with an entry for each feature.

    ``area`` is in intensity times the run's own seconds, so that no warp changes an amount. It is
    NaN if the run recorded less than half of the peak. ``own_area`` is what the ion's XIC gives
    without its compound's envelope, and ``error`` is the standard error of that. Other ions took
    the area ``overlap`` of the same signal. ``height`` is an intensity, and ``elution`` is the
    (feature, 3) one of its compound, as in ``Model``.
    """

    area: Floats
    own_area: Floats
    error: Floats
    overlap: Floats
    height: Floats
    elution: Floats


@dataclass(frozen=True)
class Fitter:
    """Measures ``features`` at their places. Those with one number in ``group`` elute as one."""

    features: Features
    group: Ints
    scales: Scales

    def fit(self, k: int) -> RunFit:
        """Return the fit of run ``k``.

        Isomers first move together, so that a weak one cannot move onto a strong one. Once they
        have shared the signal out, each is sought again in what the others leave.
        """
        scans = Scans.of(self.scales.study, k)
        model = self.model._replace(height=self.model.height / np.float32(scans.limit))
        window = scans.time[:-LANES].searchsorted(self._time_limits)
        windows = self._ion_windows._replace(scans=window[self.compound])
        xics = extract_xics(self.scales.study, k, scans, windows, model.feature)
        state = State.start(model, window, len(xics.scan))
        find_baselines(model, xics, scans, self._baseline_reach, state)

        evidence = self._evidence(model, xics, scans, state)
        state.elution[:, APEX] = self._best_apexes(evidence + self._isomers @ evidence)
        rows = np.arange(len(window))
        refine(model, xics, scans, state, rows)
        # What seemed a background may have been a neighbour, which is now explained.
        find_baselines(model, xics, scans, NEAR * (self._baseline_reach == NEAR), state)

        apex = self._best_apexes(self._evidence(model, xics, scans, state))
        jumps = self._is_narrow & (np.abs(apex - state.elution[:, APEX]) > self._widths / 2)
        state.elution[jumps] = model.elution[jumps]
        state.elution[jumps, APEX] = apex[jumps]
        np.copyto(state.height, model.height, where=jumps[model.compound])
        refine(model, xics, scans, state, rows)
        for _ in range(_PASSES - 1):
            before = state.elution[rows]
            refine(model, xics, scans, state, rows)
            moved = np.abs(state.elution[rows] - before)
            moved[:, APEX] /= self._widths[rows]
            rows = rows[(moved > _MOVING).any(axis=1)]
        return self._result(state, scans.limit)

    @cached_property
    def model(self) -> Model:
        """The compounds as they typically are, from which each run's fit starts."""
        limits = np.array([self._ion_windows.lowest, self._ion_windows.highest])
        return Model.of(self.features, self.group, self.scales.broad, limits)

    @cached_property
    def compound(self) -> Ints:
        """Each feature's compound in the ``model``."""
        return self.model.compound[self._ion]

    @cached_property
    def _ion(self) -> Ints:
        """Each feature's ion in the ``model``."""
        return np.argsort(self.model.feature)

    @cached_property
    def _widths(self) -> Floats:
        """Each compound's FWHM in seconds."""
        return np.asarray(np.exp(self.model.elution[:, LOG_FRONT:]).sum(axis=1))

    @cached_property
    def _is_narrow(self) -> Bools:
        """Which compounds are sought at other times. Wider ones just climb to their apex."""
        return self.model.is_peak & (self._widths < WIDER * POINTS_PER_PEAK * self.scales.steps[0])

    @cached_property
    def _time_limits(self) -> Floats:
        """The (compound, 2) common seconds between which each peak and its baseline may lie."""
        elution = self.model.elution
        reach = EXTENT * np.exp(elution[:, LOG_FRONT:])
        reach += self.scales.farthest_shift * self.model.is_peak[:, None]
        reach = np.maximum(reach, NEAR * self._widths[:, None] / 2)
        return (elution[:, [APEX]] + reach * [-1, 1]).astype(np.float32)

    @cached_property
    def _ion_windows(self) -> IonWindows:
        """The features' places, as yet without scans. Only resolved centroids merge."""
        features = self.features
        width = self.scales.study.grid.width_at(features.mz)
        reach = _MERGING_BINS * width * self.scales.is_resolved
        lowest = np.minimum(features.mz_low, features.mz - reach)
        highest = np.maximum(features.mz_high, features.mz + reach)
        limits = features.mz_low, features.mz_high, lowest, highest
        return IonWindows(
            features.mz, *limits, self.scales.is_resolved / width, np.zeros((0, 2), int)
        )

    @cached_property
    def _baseline_reach(self) -> Ints:
        is_alone = self.features.background <= _FOOT * self.features.height
        return np.where(is_alone & self.scales.is_resolved, FAR, NEAR)[self.model.feature]

    @cached_property
    def _isomers(self) -> sparse.csr_array:
        """A (compound, compound) one wherever two narrow peaks' highest ions could be mistaken."""
        features = self.features
        main = self.model.feature[largest_of_groups(self.model.compound, self.model.height)]
        rows = main[self._is_narrow]
        reach = (features.mz_high - features.mz_low)[rows] / 2
        seconds = np.full(len(rows), 1.5 * self.scales.farthest_shift)
        one, other = neighbours(features, rows, reach, seconds)
        is_pair = np.isin(other, rows)
        pairs = self.compound[one[is_pair]], self.compound[other[is_pair]]
        return sparse.csr_array((np.ones(is_pair.sum(), np.float32), pairs), (len(main), len(main)))

    @cached_property
    def _shifts(self) -> Floats:
        return (np.arange(SHIFTS) - SHIFTS // 2) * self.scales.steps[0]

    @cached_property
    def _log_prior(self) -> Floats:
        """The (compound, shift) log density of Student's t, with 3 degrees of freedom."""
        prior = -2 * np.log1p((self._shifts / self.model.shift_sd[:, None]) ** 2 / 3)
        prior[:, np.abs(self._shifts) > self.scales.farthest_shift] = -np.inf
        return prior.astype(np.float32)

    def _evidence(self, model: Model, xics: Xics, scans: Scans, state: State) -> Floats:
        evidence = np.zeros((len(self._widths), SHIFTS), np.float32)
        rows = np.flatnonzero(self._is_narrow)
        shift_evidence(model, xics, scans, state, rows, self.scales.steps[0], evidence)
        return evidence * np.float32(1 if self.scales.is_resolved else _UNRESOLVED)

    def _best_apexes(self, evidence: Floats) -> Floats:
        """Return each compound's most probable apex, given its (compound, shift) log evidence."""
        shifts = self._shifts[(evidence + self._log_prior).argmax(axis=1)]
        return np.asarray(self.model.elution[:, APEX] + shifts)

    def _result(self, state: State, limit: float) -> RunFit:
        is_recorded = state.recorded_area >= state.unit_area / 2
        unit = np.where(is_recorded, state.unit_area * limit, np.nan)[self.compound]
        heights = state.height, state.own_height, state.error, state.overlap
        area, own_area, error, overlap = (each[self._ion] * unit for each in heights)
        height = state.height[self._ion] * limit
        return RunFit(area, own_area, error, overlap, height, state.elution[self.compound])
