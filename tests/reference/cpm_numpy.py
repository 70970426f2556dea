"""The single-trace EM-CPM in NumPy, vectorised over runs, states and channels.

It has the same band, start and updates as the kernels, and loops only over time.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solveh_banded


def expect(x, latent, variance, scale, moves, band):
    """``x`` is (run, point, channel) and ``latent`` (channel, state)."""
    runs, points, _ = x.shape
    windows = sliding_window_view(latent, band, axis=1)[:, ::2].transpose(1, 0, 2)
    energy = 0.5 * scale[:, None] ** 2 * ((1 / variance) @ latent**2)
    emission = (x * (scale[:, None] / variance)[:, None]).transpose(1, 0, 2) @ windows
    emission -= sliding_window_view(energy, band, axis=1)[:, ::2].transpose(1, 0, 2)
    best = emission.max(axis=2, keepdims=True)
    emission = np.exp(np.maximum(emission - best, -340))
    slow, even, fast = moves.T[:, :, None]
    alpha, prior = np.zeros((points, runs, band + 2)), np.empty((points + 1, runs, band))
    prior[0], totals = 1 / band, np.empty((points, runs, 1))
    for i in range(points):
        joint = prior[i] * emission[i]
        totals[i] = joint.sum(axis=1, keepdims=True)
        alpha[i, :, 1:-1] = joint / totals[i]
        prior[i + 1] = (
            slow * alpha[i, :, 2:] + even * alpha[i, :, 1:-1] + fast * alpha[i, :, :-2] + 1e-140
        )
    gamma, ratio = alpha[:, :, 1:-1].copy(), np.zeros_like(alpha)
    for i in range(points - 1, 0, -1):
        ratio[i, :, 1:-1] = gamma[i] / prior[i]
        gamma[i - 1] *= slow * ratio[i, :, :-2] + even * ratio[i, :, 1:-1] + fast * ratio[i, :, 2:]
    counts = moves * np.column_stack(
        [np.einsum("ikw,ikw->k", alpha[:-1, :, 1:-1], ratio[1:, :, m : m + band]) for m in range(3)]
    )
    with_ones = np.concatenate([x, np.ones((runs, points, 1))], axis=2).transpose(0, 2, 1)
    sums, by_band = (
        np.zeros((runs, x.shape[2] + 1, latent.shape[1])),
        gamma.transpose(2, 1, 0).copy(),
    )
    for w in range(band):
        sums[:, :, w : w + 2 * points - 1 : 2] += with_ones * by_band[w][:, None]
    constant = -0.5 * ((x**2).sum(axis=1) / variance + points * np.log(2 * np.pi * variance)).sum()
    return constant + (best + np.log(totals)).sum(), sums[:, -1], sums[:, :-1], counts


def limit_ratio(variance, ratio):
    """(run, channel) variances within ``ratio``, by bisection on the lowest of each channel."""
    low, high = variance.min(axis=0), np.maximum(variance.max(axis=0) / ratio, variance.min(axis=0))
    for _ in range(45):
        middle = np.sqrt(low * high)
        rises = (variance / np.clip(variance, middle, ratio * middle) - 1).sum(axis=0) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.clip(variance, low, ratio * low)


def train(x, model, priors, iterations):
    """The latent trace, and the log likelihood before each of ``iterations`` M-steps
    and after all.
    """
    latent, variance, scale, moves = (
        model.latent[0].copy(),
        model.variance,
        model.scale[:, 0],
        model.moves,
    )
    history = []
    for step in range(iterations + 1):
        likelihood, occupancy, sums, counts = expect(x, latent, variance, scale, moves, model.band)
        history.append(likelihood)
        if step == iterations:
            return latent, history
        match = np.einsum("kdj,dj->kd", sums, latent)
        residual = (x**2).sum(axis=1) + scale[:, None] * (
            scale[:, None] * (occupancy @ latent.T**2) - 2 * match
        )
        variance = limit_ratio(residual / x.shape[1], priors.variance_ratio)
        link = 2 * priors.smoothness * np.mean(scale**2)
        diagonal = (scale[:, None] ** 2 / variance).T @ occupancy + 2 * link + 1e-9
        diagonal[:, [0, -1]] -= link
        right = np.einsum("kd,kdj->dj", scale[:, None] / variance, sums) + 1e-9 * latent
        for d in range(len(latent)):
            latent[d] = solveh_banded([np.full(latent.shape[1], -link), diagonal[d]], right[d])
        roughness = priors.smoothness * (np.diff(latent) ** 2).sum() / len(x)
        curvature = (occupancy @ latent.T**2 / variance).sum(axis=1) + 2 * roughness
        pull = (np.einsum("kdj,dj->kd", sums, latent) / variance).sum(axis=1)
        for _ in range(8):
            slope = scale * (pull - curvature * scale) - np.log(scale) / priors.scale_variance
            scale = scale * np.exp(slope / (curvature * scale**2 + 1 / priors.scale_variance))
        moves = (counts + priors.pseudocount) / (counts + priors.pseudocount).sum(
            axis=1, keepdims=True
        )
    raise AssertionError
