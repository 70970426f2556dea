"""One pass of the fit over the compounds of a run, each against what the others leave to it."""

import numpy as np

from warpdiff.features.fit.elution import pool_residuals, step_elution
from warpdiff.features.fit.heights import estimate_height, follow_envelope, spread_xic
from warpdiff.features.fit.model import Model
from warpdiff.features.fit.profile import HEIGHT, LANES, fill_profile
from warpdiff.features.fit.state import Scans, State
from warpdiff.features.fit.xics import Xics
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel
from warpdiff.runtime.vectors import load, store, total

MOST_RESTORED = 4.0  # A few points say little of their peak, so no area grows by a larger factor.


@kernel
def refine(model: Model, xics: Xics, scans: Scans, state: State, rows: Ints) -> None:
    """Improve the heights and the elution in ``state`` of the compounds ``rows``, in turn."""
    length = (state.window[:, 1] - state.window[:, 0]).max() + 2 * LANES
    profile = np.zeros((4, length), np.float32)
    work = np.zeros((5, length), np.float32)
    pooled = np.zeros((2, length), np.float32)
    system = np.zeros((4, 5))
    zeros = load(pooled, 0, LANES)
    for c in rows:
        start, count = fill_profile(scans.time, state.window, state.elution, c, profile)
        for t in range(0, count, LANES):
            store(pooled, t, zeros)
            store(pooled, length + t, zeros)
        seen = 0.0
        for i in range(model.first[c], model.first[c + 1]):
            spread_xic(xics, state, i, start, count, work)
            estimate = estimate_height(profile, scans, start, count, state, i, work)
            state.own_height[i] = estimate.start + estimate.step
            state.error[i] = np.sqrt(estimate.variance)
            state.overlap[i] = estimate.overlap
            seen += estimate.seen
            pool_residuals(work, count, estimate, state.baseline[i], pooled)
            if model.meets_next[i]:
                # If both ions made up for the same residual, their heights would swing.
                state.height[i] = max(state.own_height[i], 0)
                _explain(xics, profile, start, count, state, i)
        follow_envelope(model, c, state)
        summed = 1e-30
        for i in range(model.first[c], model.first[c + 1]):
            summed += state.height[i]
        factor = min(1.0, MOST_RESTORED * seen / summed)
        if model.is_peak[c] and count > 0:
            factor *= step_elution(model, c, profile, count, pooled, state.elution, system)
            start, count = fill_profile(scans.time, state.window, state.elution, c, profile)
        _measure_profile(profile, scans, start, count, state, c)
        for i in range(model.first[c], model.first[c + 1]):
            state.height[i] *= factor
            state.own_height[i] = max(state.own_height[i], 0) * factor
            if model.is_peak[c]:
                _explain(xics, profile, start, count, state, i)


@inner_kernel
def _measure_profile(
    profile: Floats, scans: Scans, start: int, count: int, state: State, c: int
) -> None:
    """Set compound ``c``'s unit areas, from its profile in ``count`` scans from ``start`` on."""
    whole = recorded = load(profile, 0, LANES) * np.float32(0)
    for t in range(0, count, LANES):
        area = load(profile, t, LANES) * load(scans.duration, start + t, LANES)
        whole += area
        recorded += area * load(scans.recorded, start + t, LANES)
    state.unit_area[c] = total(whole)
    state.recorded_area[c] = total(recorded)


@inner_kernel
def _explain(xics: Xics, profile: Floats, start: int, count: int, state: State, i: int) -> None:
    """Bring up to date what ion ``i`` explains of each of its centroids."""
    height = state.height[i]
    for e in range(np.uint64(xics.first[i]), np.uint64(xics.first[i + 1])):
        fitted = height * profile[HEIGHT, min(np.uint64(xics.scan[e] - start), np.uint64(count))]
        state.explained[np.uint64(xics.centroid[e])] += fitted - state.fitted[e]
        state.fitted[e] = fitted
