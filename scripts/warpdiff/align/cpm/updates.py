"""The M-step. Each update maximises, or at least raises, the expected penalised log likelihood.

The formulas are derived from that expectation (Listgarten 2007, 4.5), with the scale in the
residual and the precisions in the scale's update, which the printed ones leave out.
"""

import math
from collections.abc import Callable

import numpy as np

from warpdiff.align.cpm.model import Expected, Model, Observed, Priors
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import inner_kernel, kernel
from warpdiff.runtime.parallel import map_threads, shares

_Chooser = Callable[[Floats, Floats, Floats], Floats]
_CHANNELS_AT_ONCE = 20  # So many channels' traces stay in the processor's cache.


@kernel
def limit_ratio(
    variance: Floats, counts: Ints, ratio: float, lowest: Floats, highest: Floats
) -> None:
    """Find the likeliest (channel, run) variances that lie within ``ratio`` of each other.

    They are the sample's, clipped to ``[a, ratio * a]``. Each channel's bounds on ``a`` are
    narrowed until they meet.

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
    """Return the expected (channel, run) sums of squared differences from the latent trace."""
    totals = observed.squares.copy()

    def add(runs: Ints) -> None:
        _add_residuals(model.latent, observed.group, model.gain, found, runs, totals)

    map_threads(add, shares(len(totals), threads), threads)
    return totals.T


@kernel
def _add_residuals(
    latents: Floats, group: Ints, gain: Floats, found: Expected, runs: Ints, totals: Floats
) -> None:
    occupancy = found.occupancy
    sums = found.sums
    for d in range(latents.shape[1]):
        for k in runs:
            latent = latents[group[k]]
            total = 0.0
            for j in range(gain.shape[1]):
                mean = gain[k, j] * latent[d, j]
                total += mean * (mean * occupancy[k, j] - 2 * sums[k, d, j])
            totals[k, d] += total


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
    """Return the mean squared scale of a group, which weighs its smoothness penalty (4.5)."""
    scales = model.scale[observed.group == group].ravel()
    return float(scales @ scales) / len(scales)


def latent_evidence(
    observed: Observed, model: Model, found: Expected, group: int, channels: slice = slice(None)
) -> tuple[Floats, Floats]:
    """Return the (channel, state) precision that a group's runs give its trace.

    With it comes that precision times the runs' mean.
    """
    precision = model.weight / model.variance * (observed.group == group)[:, None]
    first, stop, _ = channels.indices(model.latent.shape[1])
    diagonal, right = np.zeros((2, stop - first, model.latent.shape[2]))
    _add_evidence(found, precision, model.gain, first, diagonal, right)
    return diagonal, right


@kernel
def _add_evidence(
    found: Expected, precision: Floats, gain: Floats, first: int, diagonal: Floats, right: Floats
) -> None:
    """Add the runs' evidence to ``diagonal`` and ``right``, whose first channel is ``first``."""
    occupancy = found.occupancy
    sums = found.sums
    for row in range(len(right)):
        d = np.uint64(first + row)
        for k in range(len(sums)):
            weight = precision[k, d]
            for j in range(right.shape[1] if weight else 0):
                weighted = weight * gain[k, j]
                diagonal[row, j] += weighted * gain[k, j] * occupancy[k, j]
                right[row, j] += weighted * sums[k, d, j]


def _update_latent(
    observed: Observed, model: Model, found: Expected, priors: Priors, group: int, threads: int
) -> None:
    """Replace a group's latent trace with the likeliest one.

    The tie to other groups is bounded by a parabola that touches it at the present values.
    """
    link = 2 * priors.smoothness * _mean_square_scale(observed, model, group)

    def update(first: int) -> None:
        channels = slice(first, first + _CHANNELS_AT_ONCE)
        diagonal, right = latent_evidence(observed, model, found, group, channels)
        own = model.latent[group, channels]
        diagonal += 1e-9  # This holds a state that nothing else constrains where it is.
        right += 1e-9 * own
        for other in set(range(len(model.latent))) - {group}:
            pull = 2 * priors.tie / (priors.tie_scale + (own - model.latent[other, channels]) ** 2)
            diagonal += pull
            right += pull * model.latent[other, channels]
        solve_chain(diagonal, link, right)
        own[:] = right

    map_threads(update, range(0, model.latent.shape[1], _CHANNELS_AT_ONCE), threads)


@kernel
def _roughness(latent: Floats) -> float:
    """Return the sum of the squared steps along each channel."""
    total = 0.0
    for d in range(len(latent)):
        for j in range(np.uint64(latent.shape[1] - 1)):
            total += (latent[d, j + np.uint64(1)] - latent[d, j]) ** 2
    return total


@kernel
def climb_scales(curvature: Floats, pull: Floats, prior_variance: float, scales: Floats) -> None:
    """Move each run's scale to the nearest summit of its penalised log likelihood."""
    for k in range(len(scales)):
        scales[k] = _best_scale(curvature[k], pull[k], prior_variance, scales[k])


@inner_kernel
def _best_scale(curvature: float, pull: float, prior_variance: float, start: float) -> float:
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


def gain_evidence(observed: Observed, model: Model, found: Expected, threads: int = 1) -> Floats:
    """Return (run, 2, state) terms of the expected log likelihood.

    It is the sum over states of ``gain * (row 1 - gain * row 0 / 2)``.
    """
    evidence = np.zeros((len(model.gain), 2, model.gain.shape[1]))
    precision = model.weight / model.variance

    def add(runs: Ints) -> None:
        _add_gain_evidence(model.latent, observed.group, precision, found.sums, runs, evidence)

    map_threads(add, shares(len(evidence), threads), threads)
    evidence[:, 0] *= found.occupancy
    return evidence


@kernel
def _add_gain_evidence(
    latents: Floats, group: Ints, precision: Floats, sums: Floats, runs: Ints, out: Floats
) -> None:
    for d in range(latents.shape[1]):
        for k in runs:
            latent = latents[group[k]]
            weight = precision[k, d]
            for j in range(latent.shape[1]):
                out[k, 0, j] += weight * latent[d, j] ** 2
                out[k, 1, j] += weight * latent[d, j] * sums[k, d, j]


def update_knots(evidence: Floats, model: Model, choose: _Chooser) -> None:
    """Set each control point of the runs' scales in turn, and keep their gains in step.

    ``choose`` is given each run's curvature and pull of the log likelihood in that point, and the
    point's present value.
    """
    scale = model.scale
    gain = model.gain
    knots = scale.shape[1]
    if knots == 1:
        curvature, pull = np.einsum("knj->nk", evidence, order="C")
        scale[:, 0] = choose(curvature, pull, scale[:, 0].copy())
        gain[:] = scale
        return
    place = np.linspace(0, knots - 1, gain.shape[1])
    for m, old in enumerate(scale.T.copy()):
        weight = np.maximum(1 - np.abs(place - m), 0.0)
        pull = (evidence[:, 1] - evidence[:, 0] * (gain - np.outer(old, weight))) @ weight
        scale[:, m] = choose(evidence[:, 0] @ weight**2, pull, old)
        gain += np.outer(scale[:, m] - old, weight)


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

    def likeliest(curvature: Floats, pull: Floats, scales: Floats) -> Floats:
        best = scales.copy()
        climb_scales(curvature + 2 * penalty[observed.group], pull, priors.scale_variance, best)
        return best

    update_knots(gain_evidence(observed, model, found, threads), model, likeliest)
    if priors.learn_moves:
        _update_moves(model, found, priors)


def log_prior(observed: Observed, model: Model, priors: Priors) -> float:
    """Return the penalty of 4.13, up to a constant, with the pseudocounts of 4.5.2."""
    total = priors.pseudocount * np.log(model.moves).sum()
    total -= (np.log(model.scale) ** 2).sum() / (2 * priors.scale_variance)
    if not priors.learn_latent:
        return float(total)
    if len(model.levels) > 1:
        total += priors.pseudocount * np.log(model.level_moves).sum()
    for group, own in enumerate(model.latent):
        total -= priors.smoothness * _mean_square_scale(observed, model, group) * _roughness(own)
        for other in model.latent[:group]:
            total -= priors.tie * np.log1p((own - other) ** 2 / priors.tie_scale).sum()
    return float(total)
