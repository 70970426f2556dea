"""The M-step. Each update maximises, or at least raises, the expected penalised log likelihood.

The formulas are derived from that expectation (Listgarten 2007, 4.5), with the scale in the
residual and the precisions in the scale's update, which the printed ones leave out.
"""

import math

import numpy as np

from warpdiff.align.cpm.model import Expected, Model, Observed, Priors
from warpdiff.arrays import Floats, Ints
from warpdiff.jit import kernel


@kernel
def limit_ratio(variance: Floats, counts: Ints, ratio: float, least: float) -> None:
    """Replace sample variances with the likeliest ones that lie within ``ratio`` of each other.

    These are clipped to ``[a, ratio * a]``, and the likelihood is concave in ``log(a)``.
    """
    low, high = max(variance.min(), least), max(variance.max() / ratio, least)
    while high > low * (1 + 1e-13):
        middle, slope = math.sqrt(low * high), 0.0
        for k in range(len(variance)):
            clipped = min(max(variance[k], middle), ratio * middle)
            slope += counts[k] * (variance[k] / clipped - 1)
        low, high = (middle, high) if slope > 0 else (low, middle)
    for k in range(len(variance)):
        variance[k] = min(max(variance[k], low), ratio * low)


@kernel
def squared_residuals(observed: Observed, model: Model, found: Expected) -> Floats:
    """(channel, run): the expected sum of squared differences from the scaled latent trace."""
    runs, channels, states = found.sums.shape
    sums, occupancy, gain, latent = found.sums, found.occupancy, model.gain, model.latent
    totals = np.empty((channels, runs))
    for k in range(runs):
        for d in range(channels):
            residual, c = observed.squares[k, d], observed.group[k]
            for j in range(states):
                mean = gain[k, j] * latent[c, d, j]
                residual += mean * (mean * occupancy[k, j] - 2 * sums[k, d, j])
            totals[d, k] = residual
    return totals


@kernel
def _update_variances(observed: Observed, model: Model, found: Expected, priors: Priors) -> None:
    for d, variance in enumerate(squared_residuals(observed, model, found)):
        for k in range(len(variance)):
            variance[k] /= observed.length[k]
        limit_ratio(variance, observed.length, priors.variance_ratio, priors.least_variance)
        for k in range(len(variance)):
            model.variance[k, d] = variance[k]


@kernel
def solve_chain(diagonal: Floats, link: float, right: Floats) -> None:
    """Solve ``(diag(diagonal) + link * Laplacian) z = right`` for each row, in place."""
    rows, states = right.shape
    for j in range(states):
        for row in range(rows):
            pivot = diagonal[row, j] + link * ((j > 0) + (j < states - 1))
            if j > 0:
                pivot -= link * link * diagonal[row, j - 1]
                right[row, j] += link * diagonal[row, j - 1] * right[row, j - 1]
            diagonal[row, j] = 1 / pivot
    for j in range(states - 1, -1, -1):
        for row in range(rows):
            if j < states - 1:
                right[row, j] += link * right[row, j + 1]
            right[row, j] *= diagonal[row, j]


@kernel
def _mean_square_scale(observed: Observed, model: Model, group: int) -> tuple[float, int]:
    """The factor on a group's smoothness penalty (4.5), and the number of values behind it."""
    total, count = 0.0, 0
    for k in range(len(model.scale)):
        if observed.group[k] == group:
            for value in model.scale[k]:
                total, count = total + value * value, count + 1
    return total / count, count


@kernel
def latent_evidence(
    observed: Observed, model: Model, found: Expected, c: int
) -> tuple[Floats, Floats]:
    """(channel, state): the precision that group ``c``'s runs give its trace, and that times their
    mean.
    """
    runs, channels, states = found.sums.shape
    sums, occupancy, gain = found.sums, found.occupancy, model.gain
    diagonal, right = np.zeros((channels, states)), np.zeros((channels, states))
    for d in range(channels):
        for k in range(runs):
            precision = model.weight / model.variance[k, d]
            for j in range(states if observed.group[k] == c else 0):
                diagonal[d, j] += precision * gain[k, j] ** 2 * occupancy[k, j]
                right[d, j] += precision * gain[k, j] * sums[k, d, j]
    return diagonal, right


@kernel
def _update_latent(
    observed: Observed, model: Model, found: Expected, priors: Priors, c: int
) -> None:
    """The tie to other groups is bounded by a parabola that touches it at the present values."""
    (diagonal, right), latent = latent_evidence(observed, model, found, c), model.latent
    channels, states = right.shape
    for d in range(channels):
        for j in range(states):  # holds a state that nothing else constrains where it is
            diagonal[d, j] += 1e-9
            right[d, j] += 1e-9 * latent[c, d, j]
        for other in range(len(latent)):
            for j in range(states if other != c else 0):
                apart = (latent[c, d, j] - latent[other, d, j]) ** 2
                pull = 2 * priors.tie / (priors.tie_scale + apart)
                diagonal[d, j] += pull
                right[d, j] += pull * latent[other, d, j]
    solve_chain(diagonal, 2 * priors.smoothness * _mean_square_scale(observed, model, c)[0], right)
    for d in range(channels):
        for j in range(states):
            latent[c, d, j] = right[d, j]


@kernel
def _roughness(latent: Floats) -> float:
    total = 0.0
    for d in range(len(latent)):
        for j in range(latent.shape[1] - 1):
            total += (latent[d, j + 1] - latent[d, j]) ** 2
    return total


@kernel
def best_scale(curvature: float, pull: float, prior_variance: float, start: float) -> float:
    """Climb ``pull * u - curvature * u^2 / 2 - log(u)^2 / (2 * prior_variance)`` from ``start``."""
    log_u, height = math.log(start), -np.inf
    step = 0.0
    for _ in range(100):
        u = math.exp(log_u + step)
        new_height = u * (pull - curvature * u / 2) - (log_u + step) ** 2 / (2 * prior_variance)
        if new_height >= height:
            log_u, height = log_u + step, new_height
            slope = u * (pull - curvature * u) - log_u / prior_variance
            bend = max(u * (2 * curvature * u - pull), curvature * u * u) + 1 / prior_variance
            step = min(max(slope / bend, -1.0), 1.0)
        else:
            step /= 2
        if abs(step) < 1e-9:
            break
    return math.exp(log_u)


@kernel
def gain_evidence(observed: Observed, model: Model, found: Expected, k: int) -> Floats:
    """(2, state): the expected log likelihood is ``gain * (row 1 - gain * row 0 / 2)``, summed."""
    latent, sums, occupancy = model.latent[observed.group[k]], found.sums[k], found.occupancy[k]
    energy, match = evidence = np.zeros((2, len(occupancy)))
    for d in range(len(latent)):
        precision = model.weight / model.variance[k, d]
        for j in range(len(occupancy)):
            energy[j] += precision * occupancy[j] * latent[d, j] ** 2
            match[j] += precision * sums[d, j] * latent[d, j]
    return evidence


@kernel
def knot_terms(evidence: Floats, scale: Floats, gain: Floats, m: int) -> tuple[float, float]:
    """The curvature and pull of the log likelihood in control point ``m``, the others held."""
    per_state, old = (len(scale) - 1) / (len(gain) - 1), scale[m]
    curvature = pull = 0.0
    for j in range(len(gain)):
        share = max(1 - abs(j * per_state - m), 0.0)
        curvature += evidence[0, j] * share * share
        pull += share * (evidence[1, j] - evidence[0, j] * (gain[j] - share * old))
    return curvature, pull


@kernel
def set_knot(scale: Floats, gain: Floats, m: int, value: float) -> None:
    per_state, change = (len(scale) - 1) / (len(gain) - 1), value - scale[m]
    scale[m] = value
    for j in range(len(gain)):
        gain[j] += max(1 - abs(j * per_state - m), 0.0) * change


@kernel
def _update_scale(
    observed: Observed, model: Model, found: Expected, priors: Priors, k: int, penalty: float
) -> None:
    """One control point after another. ``penalty`` is what smoothness costs per squared scale."""
    evidence, scale, gain = gain_evidence(observed, model, found, k), model.scale[k], model.gain[k]
    for m in range(len(scale)):
        curvature, pull = knot_terms(evidence, scale, gain, m)
        set_knot(
            scale,
            gain,
            m,
            best_scale(curvature + 2 * penalty, pull, priors.scale_variance, scale[m]),
        )


@kernel
def _update_moves(model: Model, found: Expected, priors: Priors) -> None:
    stay = change = priors.pseudocount
    for k in range(len(model.moves)):
        total = found.moves[k].sum() + 3 * priors.pseudocount
        for move in range(3):
            model.moves[k, move] = (found.moves[k, move] + priors.pseudocount) / total
        stay, change = stay + found.level_moves[k, 0], change + found.level_moves[k, 1]
    if len(model.levels) > 1 and priors.learn_latent:
        model.level_moves[0] = stay / (stay + change)
        model.level_moves[1] = change / (stay + change) / 2


@kernel
def maximise(observed: Observed, model: Model, found: Expected, priors: Priors) -> None:
    """Update the variances, the latent traces, the scales and the transitions, in that order."""
    _update_variances(observed, model, found, priors)
    for group in range(len(model.latent)):
        penalty = 0.0
        if priors.learn_latent:
            _update_latent(observed, model, found, priors, group)
            count = _mean_square_scale(observed, model, group)[1]
            penalty = priors.smoothness * _roughness(model.latent[group]) / count
        for k in range(len(model.scale)):
            if observed.group[k] == group:
                _update_scale(observed, model, found, priors, k, penalty)
    if priors.learn_moves:
        _update_moves(model, found, priors)


@kernel
def log_prior(observed: Observed, model: Model, priors: Priors) -> float:
    """The penalty of 4.13, up to a constant. Pseudocounts are those of the M-step in 4.5.2."""
    total = 0.0
    for k in range(len(model.scale)):
        for value in model.scale[k]:
            total -= math.log(value) ** 2 / (2 * priors.scale_variance)
        for chance in model.moves[k]:
            total += priors.pseudocount * math.log(chance)
    if not priors.learn_latent:
        return total
    if len(model.levels) > 1:
        total += priors.pseudocount * math.log(model.level_moves[0] * model.level_moves[1])
    latent = model.latent
    for c in range(len(latent)):
        total -= (
            priors.smoothness * _mean_square_scale(observed, model, c)[0] * _roughness(latent[c])
        )
        for other in range(c):
            for d in range(latent.shape[1]):
                for j in range(latent.shape[2]):
                    apart = (latent[c, d, j] - latent[other, d, j]) ** 2
                    total -= priors.tie * math.log1p(apart / priors.tie_scale)
    return total
