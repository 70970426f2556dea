import numpy as np
import pytest
from scipy.stats import multivariate_normal

from benchmarks.hbcpm import coverage, geweke_scores, planted_difference
from reference import cpm_paths
from reference import hbcpm as reference
from support import drifting_traces
from warpdiff.align.cpm import aligner
from warpdiff.align.cpm import impulse_chain as chains
from warpdiff.align.cpm.bayes import merged_warps, sample_chain
from warpdiff.align.cpm.convergence import diagnose
from warpdiff.align.cpm.forward_backward import workspace
from warpdiff.align.cpm.gibbs import Hyperpriors
from warpdiff.align.cpm.model import Expected
from warpdiff.align.cpm.sampling import sample_path, tally
from warpdiff.align.task import Task

ALPHA, RHO, STATES = 0.3, 0.8, 6
PRECISION = reference.precision(STATES, ALPHA, RHO)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_normal(draws, mean, covariance):
    np.testing.assert_allclose(draws.mean(axis=0), mean, atol=0.02)
    np.testing.assert_allclose(np.cov(draws.T), covariance, atol=0.02)


def test_traces_have_the_dense_mean_and_covariance(rng):
    right = rng.normal(size=STATES)
    draws = chains.draw_trace(
        np.full((40_000, STATES), 1 / RHO), 1 / ALPHA, np.tile(right, (40_000, 1)), rng
    )
    assert_normal(draws, np.linalg.solve(PRECISION, right), np.linalg.inv(PRECISION))


def test_impulses_have_the_dense_mean_and_covariance(rng):
    trace, variance = rng.normal(size=STATES), rng.uniform(0.1, 1, STATES)
    draws = chains.draw_impulses(
        np.tile(trace, (40_000, 1)), ALPHA, RHO, 0.4, np.tile(variance, (40_000, 1)), rng
    )
    covariance = np.linalg.inv(np.linalg.inv(PRECISION) / RHO**2 + np.diag(1 / variance))
    assert_normal(draws, covariance @ (trace / RHO + 0.4 / variance), covariance)


@pytest.mark.parametrize("states", [2, 90])
def test_the_chain_density_equals_the_dense_one(rng, states):
    trace, impulses = rng.normal(size=(2, 3, states))
    covariance = np.linalg.inv(reference.precision(states, ALPHA, RHO))
    dense = multivariate_normal(cov=covariance).logpdf(trace - impulses @ covariance / RHO).sum()
    ours = chains.log_density(chains.chain_sums(trace, impulses), impulses.T.copy(), ALPHA, RHO)
    assert ours - trace.size / 2 * np.log(2 * np.pi) == pytest.approx(dense)


def test_shifting_impulses_equals_the_dense_version(rng):
    impulses, pull = rng.normal(size=(2, 1, 30))
    weights, mixture, outlier = (
        rng.uniform(0, 9, (1, 30)),
        (0.01, 4.0, 0.3),
        np.zeros((1, 30), bool),
    )
    expected = reference.shifted_impulses(
        impulses[0], (weights[0], pull[0]), ALPHA, RHO, mixture, np.random.default_rng(1)
    )
    change = chains.shift_impulses(
        impulses, outlier, (weights, pull), (ALPHA, RHO), mixture, np.random.default_rng(1)
    )
    np.testing.assert_allclose([impulses[0], outlier[0], change[0]], expected, atol=1e-9)


def test_sampled_paths_and_their_tallies_follow_the_enumerated_posterior(rng):
    observed, model, _, paths = reference.draw_prior(
        Hyperpriors(noise=(9.0, 20.0), parent_mean=(1.0, 0.1)), rng, [0], [], 3, reach=1, levels=2
    )
    found, alpha, total = Expected.empty(observed, model), workspace(observed, model), [0] * 4
    for _ in range(20_000):
        sample_path(observed, model, 0, alpha, rng.random(3), paths[0])
        tally(observed, model, paths, found)
        total = [before + part[0] / 20_000 for before, part in zip(total, found[1:5], strict=True)]
    for ours, expected in zip(total, cpm_paths.expectations(observed, model, 0)[1:5], strict=True):
        np.testing.assert_allclose(ours, expected, atol=0.06)


@pytest.mark.parametrize(
    "shape",
    [
        {"groups": [0, 1, 2], "unlocked": [0, 2], "channels": 2},
        {"groups": [0, 1], "unlocked": [0, 1], "levels": 3, "knots": 2},
        {"groups": [0, 0], "unlocked": []},
    ],
)
def test_the_sampler_passes_gewekes_joint_distribution_test(shape):
    assert np.abs(geweke_scores(shape, 4000)).max() < 4


def test_bands_cover_traces_drawn_from_the_model():
    assert 0.84 <= coverage(studies=24, sweeps=200) <= 0.96


def test_a_planted_difference_is_found_and_shuffled_labels_give_none():
    runs, times = drifting_traces(0, runs=12, channels=2)
    at_it, elsewhere, shuffled = planted_difference(
        runs, times.mean(axis=0)[0] + 40, height=1.0, width=12
    )
    assert at_it > 0.95 > 0.5 > max(elsewhere, shuffled)


def test_the_chains_leave_no_offset_between_classes():
    runs, times = drifting_traces(0, runs=6, channels=2)
    task = Task(12, 70, {"sweeps": 20, "max_sweeps": 40}, classes=[0, 0, 0, 1, 1, 1])
    start = aligner.align(runs, Task(12, 70))
    merged = merged_warps(runs, start, [sample_chain(runs, start, task, 0)], task)
    at = times.mean(axis=0)
    moved = np.array([new(old.inverse(at)) for old, new in zip(start, merged, strict=True)])
    assert moved.std(axis=0).max() > 0.05
    np.testing.assert_allclose(moved[:3].mean(axis=0), moved[3:].mean(axis=0), atol=0.02)


def test_diagnostics_see_stuck_chains(rng):
    good = rng.normal(size=(2, 400, 20))
    r_hat, effective = diagnose(good)
    assert r_hat.max() < 1.02
    assert effective.min() > 500
    assert diagnose(good + np.array([0, 2])[:, None, None])[0].min() > 1.3
    assert np.median(diagnose(np.repeat(good[:, :40], 10, axis=1))[1]) == pytest.approx(
        80, rel=0.25
    )
