import numpy as np
import pytest
from scipy.stats import mannwhitneyu
from statsmodels.discrete.discrete_model import Logit

from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.stats.cohort.lasso import lasso_logistic
from warpdiff.stats.cohort.panel import MOST_COMPOUNDS, cross_validate, fit_panel, folds
from warpdiff.stats.cohort.roc import FALSE_RATES, auc, auc_interval, roc_band, roc_curve
from warpdiff.steps.common.panel import centred_terms, choose_panel

IS_CASE = np.arange(40) % 2 == 0


def test_the_auc_is_mann_and_whitneys_and_its_interval_holds():
    rng = np.random.default_rng(0)
    scores = (rng.normal(size=(500, 40)) + 1.19 * IS_CASE).round(1)  # a true area of 0.8, with ties
    area = auc(scores, IS_CASE)
    assert area[:5] == pytest.approx(
        [mannwhitneyu(row[IS_CASE], row[~IS_CASE]).statistic / 400 for row in scores[:5]]
    )
    low, high = auc_interval(area, IS_CASE)
    assert np.mean((low < 0.8) & (high > 0.8)) == pytest.approx(0.95, abs=0.025)
    assert 0.8 < auc_interval(np.ones(1), IS_CASE)[0] < 0.95


@pytest.mark.parametrize("distance", [0, 1, 9, None])
def test_the_roc_curve_and_its_band_have_the_areas_of_the_table(distance):
    noise = np.random.default_rng(0).normal(size=(1, len(IS_CASE)))
    scores = 0 * noise if distance is None else noise + distance * IS_CASE
    area = auc(scores, IS_CASE)
    low, high = np.ravel(auc_interval(area, IS_CASE, 3.0))
    curve = roc_curve(scores, IS_CASE)
    below, above = roc_band(curve, low, high)
    areas = np.trapezoid([curve, below, above], FALSE_RATES)
    np.testing.assert_allclose(areas, [area[0], low, high], atol=0.01)
    assert ((below <= curve) & (curve <= above)).all()


def test_the_lasso_equals_that_of_statsmodels():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(40, 8)) + rng.normal(size=(40, 1)) + np.outer(IS_CASE, range(8)) / 8
    penalties = np.array([6.0, 3.0, 1.0])
    fitted = lasso_logistic(values, IS_CASE, np.ones(40), penalties)
    model = Logit(IS_CASE, np.c_[values, np.ones(40)])
    for ours, penalty in zip(fitted, penalties, strict=True):
        expected = model.fit_regularized(alpha=[penalty] * 8 + [0], disp=0, acc=1e-10).params
        np.testing.assert_allclose(ours, expected, atol=0.01)
        np.testing.assert_array_equal(ours == 0, expected == 0)


def test_a_subject_stays_in_one_fold():
    subject = np.arange(40) // 2
    held = np.array(list(folds(IS_CASE, subject, 10, np.random.default_rng(0))))
    assert (held.sum(axis=0) == 1).all()
    assert (held[:, ::2] == held[:, 1::2]).all()


def test_selection_within_the_folds_finds_nothing_in_noise():
    rng, subject = np.random.default_rng(0), np.arange(40)
    logs = rng.normal(size=(4, 40, 2000))
    held_out = [auc(cross_validate(x, IS_CASE, subject, rng).scores, IS_CASE) for x in logs]
    fitted = [auc(fit_panel(x, IS_CASE, subject, rng).log_odds(x)[None], IS_CASE) for x in logs]
    assert np.mean(held_out) < 0.65 < 0.8 < np.mean(fitted)


def test_markers_are_chosen_with_their_signs():
    rng, subject = np.random.default_rng(0), np.arange(40)
    logs = rng.normal(size=(40, 300))
    logs[:, :2] += np.outer(IS_CASE, [2.5, -2.5])
    panel = fit_panel(logs, IS_CASE, subject, rng)
    weights = dict(zip(panel.compounds, panel.weight, strict=True))
    assert (weights[0] > 0 > weights[1], len(weights) <= MOST_COMPOUNDS) == (True, True)
    assert cross_validate(logs, IS_CASE, subject, rng).chosen_share[:2].tolist() == [1, 1]


def test_a_panel_learns_nothing_from_a_recorded_batch():
    is_case = np.array(list("AAAAAB" * 4 + "BBBBBA" * 4)) == "A"
    batch = (np.arange(48) >= 24)[:, None] * 1.0
    areas = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        logs = rng.normal(0, 0.2, (48, 100)) + batch * rng.normal(0, 0.5, 100)
        scores = [
            cross_validate(logs, is_case, np.arange(48), rng, each).scores for each in (None, batch)
        ]
        areas.append([auc(each, is_case).mean() for each in scores])
    unadjusted, adjusted = np.mean(areas, axis=0)
    assert unadjusted > 0.7
    assert adjusted == pytest.approx(0.5, abs=0.1)


def test_a_frozen_panel_scores_a_sample_alike_whatever_else_is_scored():
    rng = np.random.default_rng(0)
    age = rng.uniform(20, 80, 40)
    logs = rng.normal(10, 0.2, (50, 40)) + 0.05 * age
    logs[0] += np.arange(40) % 2
    samples = [Sample(f"s{k}", "BA"[k % 2], others={"age": str(age[k])}) for k in range(40)]
    units, first = [[k] for k in range(30)], [k % 2 == 1 for k in range(30)]
    contrast = Contrast("x", ("A", "B"), units, first, [0] * 30, age[:30, None].tolist())
    contrast = contrast._replace(block=list(range(30)))
    panel = choose_panel(np.exp(logs), np.zeros(50), contrast, samples, ["age"], 0)
    together = panel.log_odds(np.exp(logs), centred_terms(panel.terms, samples))
    alone = panel.log_odds(np.exp(logs[:, 39:]), centred_terms(panel.terms, samples[39:]))
    assert alone[0] == pytest.approx(together[39])
    assert (together[30:] > 0).tolist() == [False, True] * 5
