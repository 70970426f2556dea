"""The M-step. Each update maximises, or at least raises, the expected penalised log likelihood.

The formulas are derived from that expectation (Listgarten 2007, 4.5), with the scale in the
residual and the precisions in the scale's update, which the printed ones leave out.
"""

import math
from collections.abc import Callable

import numpy as np

from warpdiff.align.cpm.model import Expected, Model, Observed, Priors
from warpdiff.arrays import Floats, Ints
from warpdiff.jit import kernel
from warpdiff.parallel import map_threads


@kernel
def limit_ratio(
    variance: Floats, counts: Ints, ratio: float, lowest: Floats, highest: Floats
) -> None:
    """The likeliest (channel, run) variances within ``ratio`` of each other are the sample's,
    clipped to ``[a, ratio * a]``. This narrows each channel's bounds on ``a`` until they meet.

    The likelihood is concave in ``log(a)``.
    """
    for d in range(len(variance)):
        while highest[d] > lowest[d] * (1 + 1e-13):
            middle, slope = math.sqrt(lowest[d] * highest[d]), 0.0
            for k in range(len(counts)):
                clipped = min(max(variance[d, k], middle), ratio * middle)
                slope += counts[k] * (variance[d, k] / clipped - 1)
            if slope > 0:
                lowest[d] = middle
            else:
                highest[d] = middle


def squared_residuals(
    observed: Observed, model: Model, found: Expected, threads: int = 1
) -> Floats:
    """(channel, run): the expected sum of squared differences from the scaled latent trace."""
    totals = observed.squares.copy()

    def add(k: int) -> None:
        latent = model.latent[observed.group[k]]
        _add_residuals(latent, model.gain[k], found.occupancy[k], found.sums[k], totals[k])

    map_threads(add, range(len(totals)), threads)
    return totals.T


@kernel
def _add_residuals(
    latent: Floats, gain: Floats, occupancy: Floats, sums: Floats, totals: Floats
) -> None:
    for d in range(len(latent)):
        total = 0.0
        for j in range(len(gain)):
            mean = gain[j] * latent[d, j]
            total += mean * (mean * occupancy[j] - 2 * sums[d, j])
        totals[d] += total


def _limited(variance: Floats, counts: Ints, priors: Priors) -> Floats:
    ratio, least = priors.variance_ratio, priors.least_variance
    low, high = variance.min(axis=1).clip(least), (variance.max(axis=1) / ratio).clip(least)
    limit_ratio(np.ascontiguousarray(variance), counts, ratio, low, high)
    return variance.clip(low[:, None], ratio * low[:, None])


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


def _mean_square_scale(observed: Observed, model: Model, group: int) -> float:
    """The factor on a group's smoothness penalty (4.5)."""
    return float(np.mean(model.scale[observed.group == group] ** 2))


def latent_evidence(
    observed: Observed, model: Model, found: Expected, group: int, threads: int = 1
) -> tuple[Floats, Floats]:
    """(channel, state): the precision that a group's runs give its trace, and that times their
    mean.
    """
    precision = model.weight / model.variance * (observed.group == group)[:, None]
    right = np.zeros(model.latent.shape[1:])

    def add(first: int) -> None:
        _add_weighted_sums(found.sums, precision, model.gain, first, threads, right)

    map_threads(add, range(threads), threads)
    return precision.T @ (model.gain**2 * found.occupancy), right


@kernel
def _add_weighted_sums(
    sums: Floats, precision: Floats, gain: Floats, first: int, step: int, out: Floats
) -> None:
    """Of every ``step``-th channel from ``first``."""
    for d in range(first, len(out), step):
        for k in range(len(sums)):
            weight = precision[k, d]
            for j in range(out.shape[1]):
                out[d, j] += weight * gain[k, j] * sums[k, d, j]


def _update_latent(
    observed: Observed, model: Model, found: Expected, priors: Priors, group: int, threads: int
) -> None:
    """The tie to other groups is bounded by a parabola that touches it at the present values."""
    diagonal, right = latent_evidence(observed, model, found, group, threads)
    own = model.latent[group]
    diagonal += 1e-9  # holds a state that nothing else constrains where it is
    right += 1e-9 * own
    for other in np.delete(model.latent, group, axis=0):
        pull = 2 * priors.tie / (priors.tie_scale + (own - other) ** 2)
        diagonal += pull
        right += pull * other
    solve_chain(diagonal, 2 * priors.smoothness * _mean_square_scale(observed, model, group), right)
    own[:] = right


def _roughness(latent: Floats) -> float:
    steps = np.diff(latent)
    return float(np.einsum("dj,dj->", steps, steps))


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


def gain_evidence(observed: Observed, model: Model, found: Expected, k: int) -> Floats:
    """(2, state): the expected log likelihood is ``gain * (row 1 - gain * row 0 / 2)``, summed."""
    evidence, latent = np.zeros((2, model.gain.shape[1])), model.latent[observed.group[k]]
    _add_gain_evidence(latent, model.weight / model.variance[k], found.sums[k], evidence)
    evidence[0] *= found.occupancy[k]
    return evidence


@kernel
def _add_gain_evidence(latent: Floats, precision: Floats, sums: Floats, out: Floats) -> None:
    for d in range(len(latent)):
        weight = precision[d]
        for j in range(latent.shape[1]):
            out[0, j] += weight * latent[d, j] ** 2
            out[1, j] += weight * latent[d, j] * sums[d, j]


def update_knots(
    evidence: Floats, scale: Floats, gain: Floats, choose: Callable[[float, float, float], float]
) -> None:
    """Set each control point of one run's ``scale`` in turn, and keep its ``gain`` in step.

    ``choose`` is given the log likelihood's curvature and pull in that point, and its value.
    """
    if len(scale) == 1:
        curvature, pull = evidence.sum(axis=1).tolist()
        scale[0] = gain[:] = choose(curvature, pull, float(scale[0]))
        return
    place = np.arange(len(gain)) * ((len(scale) - 1) / (len(gain) - 1))
    for m, old in enumerate(scale.tolist()):
        weight = np.maximum(1 - np.abs(place - m), 0.0)
        pull = weight @ (evidence[1] - evidence[0] * (gain - weight * old))
        scale[m] = choose(float(evidence[0] @ weight**2), float(pull), old)
        gain += weight * (scale[m] - old)


def _update_moves(model: Model, found: Expected, priors: Priors) -> None:
    counts = found.moves + priors.pseudocount
    model.moves[:] = counts / counts.sum(axis=1, keepdims=True)
    if len(model.levels) > 1 and priors.learn_latent:
        stay, change = found.level_moves.sum(axis=0) + priors.pseudocount
        model.level_moves[:] = stay / (stay + change), change / (stay + change) / 2


def maximise(
    observed: Observed, model: Model, found: Expected, priors: Priors, threads: int = 1
) -> None:
    """Update the variances, the latent traces, the scales and the transitions, in that order."""
    variance = squared_residuals(observed, model, found, threads) / observed.length
    model.variance[:] = _limited(variance, observed.length, priors).T
    penalty = np.zeros(len(model.latent))  # what smoothness costs per squared scale
    if priors.learn_latent:
        for group, latent in enumerate(model.latent):
            _update_latent(observed, model, found, priors, group, threads)
            count = model.scale[observed.group == group].size
            penalty[group] = priors.smoothness * _roughness(latent) / count

    def update_scale(k: int) -> None:
        def best(curvature: float, pull: float, start: float) -> float:
            return best_scale(curvature + extra, pull, priors.scale_variance, start)

        extra = 2 * float(penalty[observed.group[k]])
        update_knots(gain_evidence(observed, model, found, k), model.scale[k], model.gain[k], best)

    map_threads(update_scale, range(len(model.scale)), threads)
    if priors.learn_moves:
        _update_moves(model, found, priors)


def log_prior(observed: Observed, model: Model, priors: Priors) -> float:
    """The penalty of 4.13, up to a constant. Pseudocounts are those of the M-step in 4.5.2."""
    total = priors.pseudocount * np.log(model.moves).sum()
    total -= (np.log(model.scale) ** 2).sum() / (2 * priors.scale_variance)
    if not priors.learn_latent:
        return float(total)
    if len(model.levels) > 1:
        total += priors.pseudocount * np.log(model.level_moves).sum()
    for group, own in enumerate(model.latent):
        total -= priors.smoothness * _mean_square_scale(observed, model, group) * _roughness(own)
        total -= priors.tie * np.log1p((own - model.latent[:group]) ** 2 / priors.tie_scale).sum()
    return float(total)
