"""The HB-CPM's sampler: correctness, coverage, class differences and cost."""

import itertools

import numpy as np

from benchmarks.cpm import thesis_sized
from benchmarks.harness import race, shared, show
from reference import hbcpm as reference
from support import read
from warpdiff.align.cpm import aligner, em
from warpdiff.align.cpm.bayes import sample_chain
from warpdiff.align.cpm.convergence import diagnose
from warpdiff.align.cpm.gibbs import Hierarchy, Hyperpriors, Sampler
from warpdiff.align.cpm.model import Priors
from warpdiff.align.task import Task
from warpdiff.model.traces import Traces

# Noisy data and tight priors let the chain of Geweke's test mix within seconds.
VAGUE = Hyperpriors(
    (6.0, 10.0),
    0.1,
    3.0,
    (0.5, 0.3),
    (6.0, 3.0),
    (0.5, 0.7),
    (0.4, 0.3),
    0.15,
    (6.0, 0.3),
    (6.0, 10.0),
    (2.0, 5.0),
)


def _summaries(observed, model, state, paths):
    values = [
        state.parent.mean(),
        (state.parent**2).mean(),
        (np.diff(state.parent) ** 2).mean(),
        state.parent_impulses.var(),
    ]
    values += [
        state.parent_mean,
        *np.log(
            [state.parent_variance, *state.parent_chain, model.variance[0, 0], *model.scale[-1]]
        ),
    ]
    values += [
        model.moves[0, 0],
        (model.moves**2).sum(),
        (paths[:, :, 1] ** 2).mean(),
        (np.diff(paths[:, :, 1]) == 0).mean(),
    ]
    values += [
        (observed.values[0, 1] * model.latent[0, :, 2 + paths[0, 1, 1]]).mean(),
        (state.parent * state.parent_impulses).mean(),
    ]
    if len(model.levels) > 1:
        values += [model.level_moves[0], paths[:, :, 0].mean()]
    if state.unlocked:
        values += [
            (state.differences**2).mean(),
            np.abs(state.impulses).mean(),
            state.outlier.mean(),
            state.outlier_fraction[0],
        ]
        values += [
            *np.log([state.small_variance, state.large_variance, *state.child_chain]),
            (state.differences * state.parent).mean(),
        ]
    return values


def geweke_scores(shape, draws):
    """z-scores between draws from the prior, and a chain that alternates sweeps with new data."""
    rng = np.random.default_rng(1)
    direct = np.array(
        [
            _summaries(*reference.draw_prior(VAGUE, rng, points=4, **shape))
            for _ in range(draws // 3)
        ]
    )
    observed, model, state, _ = reference.draw_prior(VAGUE, rng, points=4, **shape)
    sampler, chained = Sampler(observed, model, state, VAGUE, rng), []
    for _ in range(draws):
        sampler.sweep()
        reference.draw_data(observed, model, sampler.paths, rng)
        chained.append(_summaries(observed, model, state, sampler.paths))
    chained = np.array(chained)
    variance = direct.var(axis=0) / len(direct) + chained.var(axis=0) / diagnose(chained[None])[1]
    return (direct.mean(axis=0) - chained.mean(axis=0)) / np.sqrt(variance)


def coverage(studies, sweeps):
    """How often the 90 % band holds the true class trace.

    Chains start from an EM fit, not the truth.
    """
    rng, inside = np.random.default_rng(2), []
    hyper = Hyperpriors(
        noise=(10.0, 0.5),
        scale_variance=0.005,
        parent_mean=(0.0, 0.5),
        parent_variance=(10.0, 10.0),
    )
    for _ in range(studies):
        observed, truth, _, _ = reference.draw_prior(
            hyper, rng, [0, 0, 0, 1, 1, 1], [1], points=30, reach=1
        )
        model = em.initial_model(observed, observed.values.mean(axis=0), 1, 1.0)
        em.train(observed, model, Priors(tie=1e3, scale_variance=0.005), 5)
        sampler, draws = (
            Sampler(observed, model, Hierarchy.around(model.latent[0], [1], hyper), hyper, rng),
            [],
        )
        for _ in range(sweeps):
            sampler.sweep()
            draws.append(model.latent.copy())
        low, high = np.quantile(draws[sweeps // 4 :], [0.05, 0.95], axis=0)
        inside.append(((low <= truth.latent) & (truth.latent <= high)).mean())
    return np.mean(inside)


def planted_difference(runs, at, height, width):
    """The highest probability of a difference at a peak added to every other run, elsewhere, and
    with the labels mixed.
    """
    task = Task(width, 6 * width, {"locked": 0})
    start = aligner.align(runs, Task(width, 6 * width))
    planted = []
    for k, (run, warp) in enumerate(zip(runs, start, strict=True)):
        peak = height * (k % 2) * np.exp(-0.5 * ((warp(run.rt) - at) * 2.355 / width) ** 2)
        planted.append(
            Traces(run.rt, run.values + peak[:, None] * (np.arange(run.values.shape[1]) == 0))
        )
    start = aligner.align(planted, Task(width, 6 * width))
    true, mixed = (
        sample_chain(
            planted,
            start,
            Task(**vars(task) | {"classes": [k // by % 2 for k in range(len(runs))]}),
            0,
        )
        for by in (1, 2)
    )
    near = np.abs(true.times - at) <= 2 * width
    return true.differs[near, 0].max(), true.differs[~near].max(), mixed.differs.max()


def _sweeper(points):
    observed, start = thesis_sized(points)
    observed = observed._replace(group=np.arange(14) % 2)
    model = em.train(
        observed, start()._replace(latent=np.tile(start().latent, (2, 1, 1))), Priors(tie=1e3), 10
    ).model
    sampler = Sampler(
        observed,
        model,
        Hierarchy.around(model.latent[0], [1], Hyperpriors()),
        Hyperpriors(),
        np.random.default_rng(0),
    )
    return lambda: [sampler.sweep() for _ in range(50)]


def main():
    shape = {"groups": [0, 1, 2], "unlocked": [0, 2], "channels": 2, "levels": 3, "knots": 2}
    scores = geweke_scores(shape, 60_000)
    show(
        [
            {
                "Geweke statistics": len(scores),
                "largest z": np.abs(scores).max(),
                "90 % bands cover": coverage(100, 1000),
            }
        ]
    )
    observed, start = thesis_sized()
    times = race(
        {
            "em": lambda: em.train(observed, start(), Priors(), 49),
            "short": _sweeper(500),
            "long": _sweeper(5000),
        },
        5,
    )
    show(
        [
            {
                "ms a sweep": 20 * times["short"],
                "in EM iterations": times["short"] / times["em"],
                "growth when M grows tenfold": times["long"] / times["short"],
            }
        ]
    )
    table = read(shared("data/chromatograms/ecoli_tic.tsv"))
    runs = [
        Traces(table["time"].to_numpy(float), table[[name]].to_numpy())
        for name in table.columns[1:]
    ]
    rows = []
    spread = table.iloc[:, 1:].to_numpy().std()
    for height, at in itertools.product((2, 4), (100, 200, 300)):
        there, elsewhere, mixed = planted_difference(runs, at, height * spread, width=6)
        rows.append(
            {
                "planted in the E. coli traces at": at,
                "height (SD of the traces)": height,
                "P there": there,
                "highest P elsewhere": elsewhere,
                "highest P, labels mixed": mixed,
            }
        )
    show(rows)
