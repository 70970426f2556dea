"""The CPM's posterior by listing every path."""

import itertools

import numpy as np
from scipy.stats import norm


def every_path(observed, model, run):
    """(path, point, 2) of level and w, and each path's joint probability with the data."""
    points, levels = observed.length[run], len(model.levels)
    states = list(itertools.product(range(levels), range(model.band)))
    paths, chances = [], []

    def density(i, level, w):
        j = 2 * (observed.first[run] + i) + w
        mean = model.levels[level] * model.gain[run, j] * model.latent[observed.group[run], :, j]
        return (
            norm.pdf(observed.values[run, i], mean, np.sqrt(model.variance[run])).prod()
            ** model.weight
        )

    emission = [{state: density(i, *state) for state in states} for i in range(points)]
    for path in itertools.product(states, repeat=points):
        steps = np.diff(path, axis=0)
        if np.abs(steps).max() <= 1:
            chance = np.prod([emission[i][state] for i, state in enumerate(path)]) / len(states)
            chance *= (
                model.level_moves[np.abs(steps[:, 0])].prod()
                * model.moves[run, steps[:, 1] + 1].prod()
            )
            paths.append(path)
            chances.append(chance)
    return np.array(paths), np.array(chances)


def expectations(observed, model, run):
    paths, chances = every_path(observed, model, run)
    posterior, values = chances / chances.sum(), observed.values[run, : observed.length[run]]
    occupancy, sums = np.zeros(model.latent.shape[2]), np.zeros(model.latent.shape[1:])
    moves, level_moves = np.zeros(3), np.zeros(2)
    for path, share in zip(paths, posterior, strict=True):
        for i, (level, w) in enumerate(path):
            j = 2 * (observed.first[run] + i) + w
            occupancy[j] += share * model.levels[level] ** 2
            sums[:, j] += share * model.levels[level] * values[i]
        for level_step, step in np.diff(path, axis=0):
            moves[step + 1] += share
            level_moves[abs(level_step)] += share
    w = paths[:, :, 1]
    at_edge = posterior @ ((w == 0) | (w == model.band - 1))
    position = np.c_[posterior @ w, posterior @ w**2 - (posterior @ w) ** 2, at_edge]
    return np.log(chances.sum()), occupancy, sums, moves, level_moves, position


def log_prior(observed, model, priors):
    total = -(np.log(model.scale) ** 2).sum() / (2 * priors.scale_variance)
    total += priors.pseudocount * np.log(model.moves).sum()
    total += priors.pseudocount * np.log(model.level_moves).sum() if len(model.levels) > 1 else 0
    for c, latent in enumerate(model.latent):
        total -= (
            priors.smoothness
            * np.mean(model.scale[observed.group == c] ** 2)
            * (np.diff(latent) ** 2).sum()
        )
        total -= priors.tie * np.log1p((latent - model.latent[:c]) ** 2 / priors.tie_scale).sum()
    return total
