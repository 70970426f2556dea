"""The moderated t on tables of areas, with no instrument in between."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from warpdiff.model.area_table import AreaTable
from warpdiff.normalise.factors import steadiest_factors
from warpdiff.stats import false_calls
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated import empirical_null
from warpdiff.stats.moderated.hidden_factors import either_p_value
from warpdiff.stats.moderated.prior import fit_prior, trend_basis
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options

COUNT = 1500


def plain(cases, controls):
    return Design.plain(range(cases), range(cases, cases + controls))


def noise(rng, runs, deviation=0.2):
    return rng.normal(size=(COUNT, runs)) * deviation * rng.lognormal(0, 0.3, (COUNT, 1))


def outcome(logs, design, rng, **options):
    areas = np.exp(logs + rng.uniform(8, 14, (len(logs), 1)))
    ones = np.ones(len(logs))
    return moderated_test(AreaTable(areas, ones, ones), design, Options(**options))


def true_and_false(tested, markers):
    called = tested.q_value <= 0.05
    return called[:markers].sum(), called[markers:].sum()


@pytest.mark.parametrize("sizes", [(4, 4), (3, 9)])
def test_the_model_gives_students_t_or_for_unequal_classes_the_lower_of_that_and_welchs(sizes):
    logs, design = noise(np.random.default_rng(0), sum(sizes))[:20], plain(*sizes)
    model, labellings = LinearModel.of(design), design.labellings(5, 0)
    along, variance, _ = model.fit(model.whitened(logs), labellings)
    for t, first in zip(along / np.sqrt(variance), labellings, strict=True):
        sides = logs[:, first], logs[:, ~first]
        both = [stats.ttest_ind(*sides, axis=1, equal_var=same).statistic for same in (True, False)]
        np.testing.assert_allclose(np.abs(t), np.abs(both).min(axis=0))


def test_the_prior_and_its_trend_are_recovered():
    rng, level = np.random.default_rng(0), np.linspace(0, 4, 6000)
    variance = np.exp(-level) * 6 / rng.chisquare(6, 6000) * rng.chisquare(4, 6000) / 4
    prior = fit_prior(variance, np.full(6000, 4.0), trend_basis(level))
    np.testing.assert_allclose(prior.variance[600:-600], np.exp(-level[600:-600]), rtol=0.2)
    assert np.median(prior.df) == pytest.approx(6, rel=0.3)


@pytest.mark.parametrize("sizes", [(2, 2), (3, 3), (6, 6), (4, 12)])
def test_null_studies_seldom_have_a_call(sizes):
    rng = np.random.default_rng(0)
    tests = [outcome(noise(rng, sum(sizes)), plain(*sizes), rng) for _ in range(30)]
    assert sum((tested.q_value <= 0.05).any() for tested in tests) <= 4


def test_intervals_cover_the_truth():
    rng, design = np.random.default_rng(0), plain(5, 5)
    effect = np.where(np.arange(COUNT) < 150, rng.normal(0, 1, COUNT), 0)
    tested = outcome(noise(rng, 10) + np.outer(effect, design.first), design, rng)
    low, high = np.log(2) * np.array([tested.changes.low, tested.changes.high])
    assert np.mean((low <= effect) & (effect <= high)) == pytest.approx(0.95, abs=0.02)


def test_two_fifths_may_change_mostly_one_way_at_three_against_three():
    rng, design = np.random.default_rng(0), plain(3, 3)
    logs = noise(rng, 6) + rng.normal(0, 0.3, 6)
    effect = rng.uniform(0.5, 1.4, 600) * np.where(rng.random(600) < 0.85, 1, -1)
    logs[:600] += np.outer(effect, design.first)
    logs += np.log(steadiest_factors(np.exp(logs), np.zeros(COUNT), list(range(6))))
    tested = outcome(logs, design, rng)
    true, false = true_and_false(tested, 600)
    assert true > 480
    assert false < 0.06 * true
    assert np.median(tested.changes.estimate[600:]) == pytest.approx(0, abs=0.04)


def test_markers_of_a_third_of_the_cases_are_found():
    rng, totals = np.random.default_rng(0), np.zeros(3)
    for _ in range(6):
        logs = noise(rng, 42, 0.4)
        logs[:100, :21] += 2.5 * rng.permuted(np.tile(np.arange(21) < 7, (100, 1)), axis=1)
        students = stats.ttest_ind(logs[:, :21], logs[:, 21:], axis=1).pvalue
        by_students = (stats.false_discovery_control(students) <= 0.05).sum()
        totals += *true_and_false(outcome(logs, plain(21, 21), rng), 100), by_students
    true, false, by_students = totals
    assert true > max(25, 2 * by_students)
    assert false <= 0.1 * true


def test_few_variable_cases_do_not_swell_the_false_share():
    rng, design, totals = np.random.default_rng(0), plain(8, 32), np.zeros(2)
    for _ in range(6):
        logs = noise(rng, 40, 0.4) * np.where(design.first, 2, 1)
        logs[:100, :8] += rng.choice([-1.3, 1.3], (100, 1))
        totals += true_and_false(outcome(logs, design, rng), 100)
    assert totals[0] > 350
    assert totals[1] <= 0.07 * totals.sum()


def test_an_unrecorded_batch_across_the_classes_costs_few_markers():
    rng, design = np.random.default_rng(0), plain(6, 6)
    logs = noise(rng, 12) + np.outer(rng.normal(0, 0.8, COUNT), [0, 1] * 6)
    logs[:60] += 1.0 * design.first
    true, false = true_and_false(outcome(logs, design, rng), 60)
    assert true >= 45
    assert false <= 4
    assert true_and_false(outcome(logs, design, rng, hidden_factors=False), 60)[0] <= true - 10


def test_a_factor_along_the_classes_is_called_and_reported():
    rng, design = np.random.default_rng(0), plain(6, 6)
    logs = noise(rng, 12)
    assert not outcome(logs, design, rng).most_differ
    tested = outcome(logs + np.outer(rng.normal(0, 0.3, COUNT), design.first), design, rng)
    assert tested.most_differ
    assert (tested.q_value <= 0.05).sum() > 300


def test_two_against_two_allow_for_what_else_parts_the_samples():
    rng, design = np.random.default_rng(0), plain(2, 2)
    logs = noise(rng, 4) + np.outer(rng.normal(0, 0.3, COUNT), design.first)
    logs[:30] += 4 * design.first
    true, false = true_and_false(outcome(logs, design, rng), 30)
    assert true >= 25
    assert false <= 5
    assert true_and_false(outcome(logs, design, rng, error_floor=False), 30)[1] > 20


@pytest.mark.parametrize("correlation", [0.0, 0.6, 0.95])
def test_the_better_of_two_tests_is_calibrated(correlation):
    rng = np.random.default_rng(0)
    z = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 100_000).T
    p_value = either_p_value(*2 * stats.norm.sf(np.abs(z)), 0.3, correlation)
    assert np.mean(p_value <= 0.01) == pytest.approx(0.01, rel=0.1)


def test_the_central_spread_is_that_of_the_unchanged():
    rng = np.random.default_rng(0)
    z = np.r_[rng.normal(0, 1, 6000), rng.normal(0, 1, 4000) + rng.uniform(2, 10, 4000)]
    assert empirical_null.spread(z) == pytest.approx(1, abs=0.06)
    assert empirical_null.spread(1.4 * z[:6000]) == pytest.approx(1.4, abs=0.1)


def test_without_damping_the_q_values_are_benjamini_and_hochbergs():
    t = np.abs(np.random.default_rng(0).standard_t(3, 500))
    expected = false_calls.under_normal_errors(t, np.ones(500), np.full(500, 10.0))
    np.testing.assert_allclose(
        false_calls.q_values(t, expected),
        stats.false_discovery_control(2 * stats.t.sf(t, 10)),
        rtol=0.02,
    )


def test_a_relabelled_score_counts_only_where_the_true_one_is_lower():
    score, null = np.array([9.0, 4, 2, 1]), np.array([[5, 4.5, 3, 0], [12, 1, 1, 2.5]])
    rows = np.arange(4)
    counted = false_calls.under_relabelling(score, [(rows, null[:1]), (rows, null[1:])])
    np.testing.assert_allclose(counted, [0, 0, 1 / 2, 0])
    by_rows = [(rows[:1], null[:, :1] + 2), (rows[1:], null[:, 1:] + 2)]
    np.testing.assert_allclose(false_calls.under_relabelling(score, by_rows), [0, 1, 1, 0])
    # One row is unchanged. The two below the second score stand for it, and so does the last alone.
    np.testing.assert_allclose(false_calls.under_relabelling(score, by_rows, 0.25), [0, 0.5, 1, 0])


def test_labellings_stay_within_strata():
    design = plain(6, 6)
    paired = replace(design, stratum=np.tile(np.arange(6), 2))
    for most, count in ((1000, 32), (20, 20)):
        labellings = paired.labellings(most, seed=0)
        assert len(labellings) == count
        assert (labellings[0] == paired.first).all()
        assert (labellings[:, :6] != labellings[:, 6:]).all()
    assert len(np.unique(design.labellings(1000, 0), axis=0)) == 462
    assert len(plain(3, 4).labellings(1000, 0)) == 35
