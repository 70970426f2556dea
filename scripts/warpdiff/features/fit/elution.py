"""Moves one compound's apex and half widths towards those that all its ions show in one run."""

import numpy as np

from warpdiff.features.fit.heights import COUNTING, RESIDUAL, SLOPE, TAKEN_ERROR, Estimate
from warpdiff.features.fit.model import APEX, LOG_FRONT, LOG_TAIL, Model
from warpdiff.features.fit.profile import BY_APEX, BY_FRONT, BY_TAIL, LANES
from warpdiff.model.arrays import Floats
from warpdiff.runtime.jit import inner_kernel
from warpdiff.runtime.vectors import load, store, total

SHAPE_ERROR = np.float32(0.15)  # A real peak departs from the profile by this share of its height.
WIDTH_SD = 0.07  # The log of a compound's width varies so much between runs,
ASYMMETRY_SD = 0.05  # and half the log of its tail over its front so much.
LONGEST_STEP = 0.4  # No step changes the log of a height or of a half width by more.
MOST_WIDENING = np.log(3)


@inner_kernel
def pool_residuals(
    work: Floats, count: int, estimate: Estimate, baseline: float, pooled: Floats
) -> None:
    """Add one ion's residuals and weights to the two rows of ``pooled``, by its precision.

    ``work`` is as ``estimate_height`` left it, for ``count`` scans. The residuals are those after
    the step of its ``estimate``.
    """
    row = work.shape[1]
    step = max(estimate.step, -estimate.start)
    height = estimate.start + step
    variance = (SHAPE_ERROR * max(height, estimate.start)) ** 2 + 2 * COUNTING * estimate.start
    variance += TAKEN_ERROR**2 * (estimate.taken**2 + baseline**2)
    weight = np.float32(height / variance)
    for t in range(0, count, LANES):
        slope = load(work, SLOPE * row + t, LANES)
        residual = load(work, RESIDUAL * row + t, LANES) - slope * step
        store(pooled, t, load(pooled, t, LANES) + residual * weight)
        store(pooled, row + t, load(pooled, row + t, LANES) + slope * (weight * height))


@inner_kernel
def step_elution(
    model: Model,
    c: int,
    profile: Floats,
    count: int,
    pooled: Floats,
    elution: Floats,
    system: Floats,
) -> float:
    """Take a Gauss-Newton step in row ``c`` of ``elution``, and return the factor on the heights.

    The shift and the log of the width have Student's t as their prior, with 3 degrees of freedom.
    The asymmetry has a normal one. ``system`` is (4, 5) work space.
    """
    _fill_normal_equations(profile, count, pooled, system)
    shift = elution[c, APEX] - model.elution[c, APEX]
    front = elution[c, LOG_FRONT] - model.elution[c, LOG_FRONT]
    tail = elution[c, LOG_TAIL] - model.elution[c, LOG_TAIL]
    half_width = np.exp((elution[c, LOG_FRONT] + elution[c, LOG_TAIL]) / 2)
    of_shift = 4 / (3 * model.shift_sd[c] ** 2 + shift**2)
    of_width = 1 / (3 * WIDTH_SD**2 + ((front + tail) / 2) ** 2)
    of_asymmetry = 0.25 / ASYMMETRY_SD**2
    system[BY_APEX, BY_APEX] += of_shift + 1 / half_width**2
    system[BY_APEX, -1] -= of_shift * shift
    system[BY_FRONT, BY_FRONT] += of_width + of_asymmetry
    system[BY_TAIL, BY_TAIL] += of_width + of_asymmetry
    system[BY_FRONT, BY_TAIL] += of_width - of_asymmetry
    system[BY_FRONT, -1] -= of_width * (front + tail) + of_asymmetry * (front - tail)
    system[BY_TAIL, -1] -= of_width * (front + tail) - of_asymmetry * (front - tail)
    _solve(system)
    in_logs = max(abs(system[0, -1]), abs(system[BY_FRONT, -1]), abs(system[BY_TAIL, -1]))
    damping = 1 / max(1.0, abs(system[BY_APEX, -1]) / half_width, in_logs / LONGEST_STEP)
    front = min(max(front + damping * system[BY_FRONT, -1], -MOST_WIDENING), MOST_WIDENING)
    tail = min(max(tail + damping * system[BY_TAIL, -1], -MOST_WIDENING), MOST_WIDENING)
    elution[c, APEX] += damping * system[BY_APEX, -1]
    elution[c, LOG_FRONT] = model.elution[c, LOG_FRONT] + front
    elution[c, LOG_TAIL] = model.elution[c, LOG_TAIL] + tail
    return float(1 + damping * system[0, -1])


@inner_kernel
def _fill_normal_equations(profile: Floats, count: int, pooled: Floats, system: Floats) -> None:
    """Fill the upper triangle and the last column of ``system``, for log height and the elution."""
    row = profile.shape[1]
    for a in range(4):
        for b in range(a, 5):
            summed = load(profile, 0, LANES) * np.float32(0)
            for t in range(0, count, LANES):
                term = load(pooled, t if b == 4 else row + t, LANES)
                if a > 0:
                    term = term * load(profile, a * row + t, LANES)
                if 0 < b < 4:
                    term = term * load(profile, b * row + t, LANES)
                summed += term
            system[a, b] = total(summed)
    system[0, 0] += 1e-6


@inner_kernel
def _solve(system: Floats) -> None:
    """Replace the last column of a symmetric (4, 5) ``system`` by its solution, by elimination."""
    for a in range(4):
        for below in range(a + 1, 4):
            factor = system[a, below] / system[a, a]
            for b in range(below, 5):
                system[below, b] -= factor * system[a, b]
    for a in range(3, -1, -1):
        for b in range(a + 1, 4):
            system[a, 4] -= system[a, b] * system[b, 4]
        system[a, 4] /= system[a, a]
