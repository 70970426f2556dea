"""The HB-CPM run forwards, with dense matrices: draws from its prior, and data given
the unknowns.
"""

import numpy as np

from warpdiff.align.cpm import em
from warpdiff.align.cpm.gibbs import Hierarchy
from warpdiff.align.cpm.model import Observed


def precision(states, alpha, rho):
    steps = np.diff(np.eye(states), axis=0)
    return np.eye(states) / rho + steps.T @ steps / alpha


def chain(impulses, alpha, rho, rng):
    covariance = np.linalg.inv(precision(impulses.shape[-1], alpha, rho))
    return (
        impulses @ covariance / rho
        + rng.normal(size=impulses.shape) @ np.linalg.cholesky(covariance).T
    )


def draw_prior(hyper, rng, groups, unlocked, points, channels=1, reach=2, levels=1, knots=1):
    """(observed, model, hierarchy, paths), given that every path stays in the band."""

    def inverse_gamma(prior, size=None):
        return prior[1] / rng.standard_gamma(prior[0], size)

    def log_normal(centres):
        return tuple(rng.lognormal(np.log(centres), np.sqrt(hyper.chain_variance)).tolist())

    runs, observed = (
        len(groups),
        Observed.of([np.zeros((points, channels))] * len(groups), [0] * len(groups), groups),
    )
    model = em.initial_model(observed, np.zeros((points, channels)), reach, 1.0, levels, knots)
    shape = model.latent.shape[1:]
    mean, variance = (
        rng.normal(hyper.parent_mean[0], np.sqrt(hyper.parent_mean[1])),
        inverse_gamma(hyper.parent_variance),
    )
    parent_chain, child_chain = log_normal(hyper.parent_chain), log_normal(hyper.child_chain)
    parent_impulses = rng.normal(mean, np.sqrt(variance), shape)
    share, small, large = (
        rng.beta(*hyper.outliers, len(unlocked)),
        inverse_gamma(hyper.small_variance),
        inverse_gamma(hyper.large_variance),
    )
    outlier = rng.random((len(unlocked), *shape)) < share[:, None, None]
    impulses = rng.normal(0, np.sqrt(np.where(outlier, large, small)))
    parent, differences = (
        chain(parent_impulses, *parent_chain, rng),
        chain(impulses, *child_chain, rng),
    )
    state = Hierarchy(
        unlocked,
        parent,
        parent_impulses,
        mean,
        variance,
        parent_chain,
        differences,
        impulses,
        outlier,
        share,
        small,
        large,
        child_chain,
    )
    model.latent[:] = parent
    model.latent[unlocked] += differences
    model.variance[:] = inverse_gamma(hyper.noise, model.variance.shape)
    model.scale[:] = rng.lognormal(0, np.sqrt(hyper.scale_variance), model.scale.shape)
    model.gain[:] = [
        np.interp(np.linspace(0, knots - 1, shape[1]), np.arange(knots), own) for own in model.scale
    ]

    def walk(size, chances):
        path = rng.integers(size) + np.r_[0, rng.choice([-1, 0, 1], points - 1, p=chances)].cumsum()
        return path if path.min() >= 0 and path.max() < size else None

    paths = np.zeros((runs, points, 2), np.int64)
    for k in range(runs):
        while (path := walk(model.band, moves := rng.dirichlet([hyper.pseudocount] * 3))) is None:
            pass
        model.moves[k], paths[k, :, 1] = moves, path
    while levels > 1:
        stay = rng.beta(hyper.pseudocount, hyper.pseudocount)
        walks = [walk(levels, [(1 - stay) / 2, stay, (1 - stay) / 2]) for _ in range(runs)]
        if all(own is not None for own in walks):
            model.level_moves[:], paths[:, :, 0] = (stay, (1 - stay) / 2), walks
            break
    draw_data(observed, model, paths, rng)
    return observed, model, state, paths


def draw_data(observed, model, paths, rng):
    for k, path in enumerate(paths):
        j = 2 * np.arange(len(path)) + path[:, 1]
        mean = model.latent[observed.group[k]][:, j] * model.gain[k, j] * model.levels[path[:, 0]]
        observed.values[k] = rng.normal(mean.T, np.sqrt(model.variance[k]))
    observed.squares[:] = (observed.values**2).sum(axis=1)


def shifted_impulses(impulses, evidence, alpha, rho, mixture, rng):
    """One row: the new impulses and indicators, and the change of the trace."""
    (weights, pull), (small, large, share) = evidence, mixture
    columns = np.linalg.inv(precision(len(impulses), alpha, rho)) / rho
    new, outlier = impulses.copy(), []
    for j, column in enumerate(columns):
        weight = weights @ column**2
        force = column @ (pull - weights * (columns @ (new - impulses))) + weight * new[j]
        variance = 1 / (weight + 1 / np.array([small, large]))
        odds = (
            np.array([1 - share, share])
            * np.sqrt(variance / [small, large])
            * np.exp(force**2 * variance / 2)
        )
        outlier.append(rng.random() < odds[1] / odds.sum())
        new[j] = (
            force * variance[int(outlier[-1])]
            + np.sqrt(variance[int(outlier[-1])]) * rng.standard_normal()
        )
    return new, outlier, columns @ (new - impulses)
