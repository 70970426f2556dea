"""Estimates the heights of one compound's ions in one run, given where and how it elutes.

The estimate weighs each scan by the square of the ion's share in it. So it hardly counts where a
neighbour or the baseline dominates, and it is nearly the plain sum over a clear peak, whatever
that peak's true shape. Intensities are in units of the run's limit of detection.
"""

from typing import Any, NamedTuple

import numpy as np

from warpdiff.features.fit.model import Model
from warpdiff.features.fit.profile import LANES
from warpdiff.features.fit.state import Scans, State
from warpdiff.features.fit.xics import Xics
from warpdiff.model.arrays import Floats
from warpdiff.runtime.jit import inner_kernel
from warpdiff.runtime.vectors import load, positive, store, total

# These are the rows of the (row, scan) work space of one ion.
SIGNAL, OTHERS, FOREIGN, RESIDUAL, SLOPE = range(5)
FOOT = np.float32(0.1)  # A scan's weight falls to a quarter at this share of the peak's height,
BASELINE_WEIGHT = np.float32(4)  # or where the peak is so many times as high as its baseline.
LEAST_HEIGHT = np.float32(0.3)  # A lower peak has no slope to learn from, so it is taken as this.
HALF_RECORDED = np.float32(0.9)  # At this intensity, noise lifts half the signal above the limit.
COUNTING = np.float32(0.06)  # This is the variance of an intensity, over that intensity.
TAKEN_ERROR = np.float32(0.15)  # What neighbours and the baseline take is wrong by this share.
ENVELOPE_SD = 0.1  # An ion's share of its compound varies so much between runs.


class Estimate(NamedTuple):
    """What one XIC says of its ion, as heights.

    ``step`` leads from the ``start`` to the best height, which has the ``variance``. ``seen`` is
    the height without what the threshold hides, and ``overlap`` what other ions took. ``taken`` is
    the mean intensity of those.
    """

    start: Any
    step: Any
    variance: Any
    seen: Any
    overlap: Any
    taken: Any


@inner_kernel
def spread_xic(xics: Xics, state: State, i: int, start: int, count: int, work: Floats) -> None:
    """Fill the zeroed first three rows of ``work`` with ``count`` scans of ion ``i``'s XIC."""
    spare = np.uint64(work.shape[1] - 1)
    for e in range(np.uint64(xics.first[i]), np.uint64(xics.first[i + 1])):
        t = np.uint64(xics.scan[e] - start)
        t = t if t < np.uint64(count) else spare
        work[SIGNAL, t] = xics.intensity[e]
        work[OTHERS, t] = state.explained[np.uint64(xics.centroid[e])] - state.fitted[e]
        work[FOREIGN, t] = xics.foreign[e]


@inner_kernel
def estimate_height(
    profile: Floats, scans: Scans, start: int, count: int, state: State, i: int, work: Floats
) -> Estimate:
    """Return one Newton step for the height of ion ``i``, whose XIC is spread out in ``work``.

    The ``profile`` covers ``count`` scans from ``start`` on. This zeroes the first three rows of
    ``work``, and fills the others with each scan's weighted residual and its slope in the height.
    """
    row = work.shape[1]
    height = max(state.height[i], LEAST_HEIGHT)
    baseline = state.baseline[i]
    threshold = HALF_RECORDED * np.float32(scans.has_threshold)
    zero = load(profile, 0, LANES) * np.float32(0)
    one = zero + np.float32(1)
    signals = shapes = residuals = slopes = taken = weights = variances = zero
    for t in range(0, count, LANES):
        shape = load(profile, t, LANES)
        others = positive(load(work, OTHERS * row + t, LANES))
        signal = load(work, SIGNAL * row + t, LANES) - others - baseline
        doubted = others + positive(load(work, FOREIGN * row + t, LANES) - others)
        store(work, SIGNAL * row + t, zero)
        store(work, OTHERS * row + t, zero)
        store(work, FOREIGN * row + t, zero)
        own = shape * height
        share = own / (own + doubted + (FOOT * height + BASELINE_WEIGHT * baseline))
        weight = share * share * load(scans.recorded, start + t, LANES)
        expected = own + others + (baseline + np.float32(1e-3))
        inverse = one / expected
        squared = (inverse * threshold) * (inverse * threshold)
        kept = one / (squared * squared + one)  # This share of the signal passes the threshold.
        lost = one - kept
        residual = weight * (signal - own * kept)
        slope = weight * shape * kept * (lost * own * inverse * np.float32(4) + one)
        store(work, RESIDUAL * row + t, residual)
        store(work, SLOPE * row + t, slope)
        signals += weight * signal
        shapes += weight * shape
        residuals += residual
        slopes += slope
        taken += weight * doubted
        weights += weight
        variances += weight * weight * (expected * COUNTING + kept * lost)
    tiny = np.float32(1e-9)
    per_slope = np.float32(1) / max(total(slopes), tiny)
    overlap = total(taken) * per_slope
    under = baseline * total(weights) * per_slope
    variance = (total(variances) + np.float32(1e-6)) * per_slope**2
    return Estimate(
        height,
        total(residuals) * per_slope,
        variance + TAKEN_ERROR**2 * (overlap**2 + under**2),
        max(total(signals), np.float32(0)) / max(total(shapes), tiny),
        overlap,
        total(taken) / max(total(weights), tiny),
    )


@inner_kernel
def follow_envelope(model: Model, c: int, state: State) -> None:
    """Set the heights of compound ``c``'s ions between their own heights and its envelope.

    The compound's amount is a robust weighted mean of what its ions imply. Each ion then moves
    towards its share of that amount as far as its own XIC is noisy, crowded or known to misfit.
    """
    first = model.first[c]
    stop = model.first[c + 1]
    if stop - first == 1:
        state.height[first] = max(state.own_height[first], 0)
        return
    summed = typical = 0.0
    for i in range(first, stop):
        summed += state.height[i]
        typical += model.height[i]
    amount = max(summed, float(LEAST_HEIGHT)) / typical
    for _ in range(2):
        implied = weights = 0.0
        for i in range(first, stop):
            expected = amount * model.height[i]
            variance = state.error[i] ** 2 + (ENVELOPE_SD**2 + model.misfit[i] ** 2) * expected**2
            weight = model.height[i] / (variance + (state.own_height[i] - expected) ** 2 / 4)
            implied += weight * state.own_height[i]
            weights += weight * model.height[i]
        amount = max(implied / weights, 0.0)
    for i in range(first, stop):
        expected = amount * model.height[i]
        prior = (ENVELOPE_SD * expected) ** 2
        trust = prior / (prior + state.error[i] ** 2 + (model.misfit[i] * expected) ** 2)
        state.height[i] = max(expected + trust * (state.own_height[i] - expected), 0)
