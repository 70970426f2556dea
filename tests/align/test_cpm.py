import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from reference import cpm_numpy, cpm_paths
from support import drifting_traces, spread
from warpdiff.align.cpm import aligner, em, updates
from warpdiff.align.cpm.emission import quick_exp
from warpdiff.align.cpm.model import Observed, Priors
from warpdiff.align.cpm.viterbi import viterbi
from warpdiff.align.task import Task


def tiny(seed, levels, channels):
    rng = np.random.default_rng(seed)
    observed = Observed.of([rng.normal(size=(n, channels)) for n in (4, 3)], [0, 1], [1, 0])
    model = em.initial_model(
        observed, rng.normal(size=(4, channels)), 2 if levels == 1 else 1, 0.7, levels
    )
    for part in (model.latent, model.variance, model.gain):
        part[:] = rng.uniform(0.5, 1.5, part.shape)
    model.moves[:] = rng.dirichlet([3, 3, 3], 2)
    return observed, model


CASES = [(0, 1, 1), (1, 1, 5), (2, 3, 2), (3, 2, 4)]


@pytest.mark.parametrize("case", CASES)
def test_forward_backward_equals_enumeration(case):
    observed, model = tiny(*case)
    found = em.train(observed, model, Priors(), 0).found
    for run in range(2):
        for ours, expected in zip(found, cpm_paths.expectations(observed, model, run), strict=True):
            np.testing.assert_allclose(
                ours[run][: len(expected)] if np.ndim(expected) else ours[run], expected, atol=1e-7
            )


@pytest.mark.parametrize("case", CASES)
def test_viterbi_equals_enumeration(case):
    observed, model = tiny(*case)
    for run in range(2):
        paths, chances = cpm_paths.every_path(observed, model, run)
        np.testing.assert_array_equal(viterbi(observed, model, run), paths[chances.argmax()])


def test_quick_exp_equals_exp():
    x = np.r_[0, -np.geomspace(1e-9, 690, 500)]
    np.testing.assert_allclose([quick_exp(value) for value in x], np.exp(x), rtol=1e-9)


def problem(seed=0, groups=None, **shape):
    values = np.array([run.values for run in drifting_traces(seed, 4, 3, 10, 120)[0]])
    values *= np.array([1, 1.3, 0.8, 1])[:, None, None] / values.std()
    observed = Observed.of(list(values), [0] * 4, groups)
    return observed, em.initial_model(
        observed, values.mean(axis=0), 20, **({"weight": 1.0} | shape)
    )


def test_em_equals_the_numpy_version():
    observed, model = problem()
    latent, history = cpm_numpy.train(observed.values, model, Priors(), 4)
    fit = em.train(observed, model, Priors(), 4)
    np.testing.assert_allclose(fit.model.latent[0], latent, atol=1e-5)
    assert fit.found.log_likelihood.sum() == pytest.approx(history[-1], rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("shape", "priors"),
    [
        ({}, Priors()),
        ({"weight": 0.1}, Priors(smoothness=0.0, learn_moves=False)),
        ({"levels": 5}, Priors(smoothness=30.0, variance_ratio=1.1)),
        ({"knots": 4, "groups": [0, 1, 0, 1]}, Priors(tie=2.0)),
    ],
)
def test_em_never_lowers_the_penalised_likelihood(seed, shape, priors):
    observed, model = problem(seed, **shape)
    fit = em.train(observed, model, priors, 25)
    assert np.diff(fit.history).min() > -1e-6
    assert fit.history[-1] > fit.history[0] + 20
    assert updates.log_prior(observed, model, priors) == pytest.approx(
        cpm_paths.log_prior(observed, model, priors)
    )
    assert (
        model.variance.max(axis=0) / model.variance.min(axis=0)
    ).max() <= priors.variance_ratio + 1e-9


def test_scale_update_finds_the_maximum():
    for curvature, pull in ((50.0, 80.0), (0.0, 0.0), (3.0, -2.0), (1e4, 30.0)):
        best = minimize_scalar(
            lambda u, a=curvature, b=pull: a * u * u / 2 - b * u + np.log(u) ** 2 / 0.8,
            bounds=(1e-4, 9),
            options={"xatol": 1e-9},
        )
        scales = np.ones(1)
        updates.climb_scales(np.array([curvature]), np.array([pull]), 0.4, scales)
        assert scales[0] == pytest.approx(best.x, rel=1e-4)


def test_threads_change_nothing():
    fits = [em.train(*problem(), Priors(), 10, threads=threads) for threads in (1, 3)]
    assert fits[0].history == fits[1].history


def test_a_path_at_the_edge_widens_the_band():
    runs, times = drifting_traces(1, drift=16)
    assert np.ptp(times, axis=0).max() > 25
    assert spread(aligner.align(runs, Task(12, max_shift=1)), times) < 0.6


def test_an_outlying_point_does_not_break_the_recursion():
    observed, model = problem()
    observed.values[0, 50] = 300
    model.variance[:] = 1e-3
    found = em.train(observed, model, Priors(), 0).found
    np.testing.assert_allclose(found.occupancy.sum(axis=1), 120, rtol=1e-6)
