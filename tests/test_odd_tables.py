"""Ordinary but awkward tables give few false calls, or a warning that names their trouble."""

import numpy as np
import pandas as pd
import pytest

from warpdiff import compare_features, compare_proteins
from warpdiff.model.area_table import AreaTable
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated.effects import fit_effects
from warpdiff.stats.moderated.errors import widened_errors
from warpdiff.stats.moderated.prior import fit_prior
from warpdiff.stats.moderated.ranking import relabelled_scores
from warpdiff.stats.options import Options


def study(sizes=(10, 10), rows=1000, changed=100, effect=1.0, signs=(1, -1)):
    """Return log2 areas whose first rows change, their true changes, and the sheet."""
    rng = np.random.default_rng(0)
    is_case = np.repeat([True, False], sizes)
    truth = (
        np.resize(signs, rows) * effect * rng.uniform(0.7, 1.3, rows) * (np.arange(rows) < changed)
    )
    logs = rng.normal(17, 2.5, (rows, 1)) + rng.normal(0, 0.4, (rows, len(is_case)))
    logs += np.outer(truth, is_case) + rng.normal(0, 0.3, len(is_case))
    sheet = pd.DataFrame({"sample": [f"s{k}" for k in range(len(is_case))]})
    return logs, truth, sheet.assign(**{"class": np.where(is_case, "case", "control")})


def compared(logs, sheet, **settings):
    areas = pd.DataFrame(2**logs, columns=sheet["sample"])
    return compare_features(areas, sheet, **settings).set_index("feature").sort_index()


def assert_sound(table, truth, found, false=0.12):
    called = table.query("q_value <= 0.05")
    right = (called["log2_fold_change"] * truth[called.index] > 0).sum()
    assert right >= found * np.count_nonzero(truth)
    assert right >= (1 - false) * len(called)


def test_features_that_a_batch_never_measured_make_no_markers(caplog):
    logs, truth, sheet = study()
    sheet["batch"] = np.arange(20) % 2
    logs[::2, 1::2] = np.nan
    assert_sound(compared(logs, sheet), truth, 0.6)
    assert caplog.text == ""


@pytest.mark.parametrize("blur", [0, 0.7])
def test_a_dilute_class_does_not_seem_to_lack_the_weak_features(blur):
    logs, truth, sheet = study()
    logs[:, :10] -= 1
    logs[logs + np.random.default_rng(1).normal(0, blur, logs.shape) < 15] = np.nan
    assert_sound(compared(logs, sheet), truth, 0.5)


def test_a_dilute_class_does_not_seem_to_lack_the_weak_peptides():
    logs, truth, sheet = study(rows=600, changed=60)
    logs = np.repeat(logs, 2, axis=0) + np.random.default_rng(1).normal(0, 0.25, (1200, 20))
    logs[:, :10] -= 1
    areas = pd.DataFrame(np.where(logs > 15, 2**logs, 0), columns=sheet["sample"])
    table = compare_proteins(areas, pd.Series(areas.index // 2), sheet)
    assert_sound(table.set_index(table["protein"].astype(int)), truth, 0.5, false=0.2)


@pytest.mark.parametrize(("changed", "effect", "each"), [(200, 0.58, 30), (500, 1, 10)])
def test_many_changes_one_way_leave_the_others_unchanged(changed, effect, each):
    logs, truth, sheet = study((each, each), changed=changed, effect=effect, signs=[1])
    table = compared(logs, sheet)
    assert_sound(table, truth, 0.85)
    assert table["log2_fold_change"][changed:].median() == pytest.approx(0, abs=0.04)


def test_a_few_cases_are_not_clipped_away_among_many_controls():
    logs, truth, sheet = study((3, 100), rows=500, changed=50, effect=2)
    assert_sound(compared(logs, sheet), truth, 0.85)


def test_copies_are_named_and_count_once(caplog):
    logs, truth, sheet = study()
    logs[:, [1, 3, 11, 13]] = logs[:, [0, 2, 10, 12]] + 0.5
    assert_sound(compared(logs, sheet), truth, 0.7)
    [warning] = caplog.messages
    assert all(f'"s{k}"' in warning for k in (0, 1, 2, 3, 10, 11, 12, 13))


def test_logs_are_noticed(caplog):
    logs, _, sheet = study(rows=60, changed=0)
    compared(np.log2(logs), sheet)
    assert "look like logarithms" in caplog.text


def test_a_change_that_a_few_unscaled_features_all_share_is_not_called(caplog):
    logs, _, sheet = study(rows=7, changed=7, effect=2, signs=[1])
    logs[1:, :10] = logs[1:, 10:] + 2 + np.random.default_rng(0).normal(0, 0.3, (6, 10))
    assert (compared(logs, sheet)["q_value"] > 0.05).all()
    assert "not put on one scale" in caplog.text
    assert (compared(logs, sheet, normalisation="none")["q_value"] <= 0.05).all()


def test_a_call_whose_interval_holds_zero_says_why():
    logs, _, sheet = study((20, 20), rows=200, changed=20)
    logs[0, 0] -= 14
    table = compared(logs, sheet).query("q_value <= 0.05")
    holds_zero = table["log2_fold_change_low"] * table["log2_fold_change_high"] <= 0
    assert (holds_zero == (table["interval_note"] != "")).all()
    assert "far values" in table["interval_note"][0]


def test_the_true_labels_give_the_same_scores_as_any_others_would():
    rng = np.random.default_rng(0)
    logs = np.where(rng.random((300, 11)) < 0.1, np.nan, rng.normal(size=(300, 11)))
    design = Design.plain(range(4), range(4, 11))
    model = LinearModel.of(design)
    effects = fit_effects(logs, model, np.zeros((300, 0)))
    table = AreaTable(np.exp(logs), np.zeros(300), np.ones(300), foreign_share=np.ones(300))
    errors = widened_errors(effects, table, model, Options())
    scores = np.zeros(300)
    for rows, (own,) in relabelled_scores(logs, model, effects, errors, design.true_labelling):
        scores[rows] = own
    expected = errors.score(effects.change, effects.error) * ~effects.rests_on_one
    np.testing.assert_allclose(scores, expected)
    assert effects.rests_on_one.tolist() == (np.isfinite(logs[:, :4]).sum(axis=1) == 1).tolist()


def test_a_prior_of_infinite_weight_is_the_mean_variance_as_in_limma():
    variance, df = np.linspace(0.8, 1.6, 40), np.full(40, 4.0)
    prior = fit_prior(variance, df, np.zeros((40, 0)))
    np.testing.assert_allclose(prior.shrunk(variance, df), 1.2, rtol=1e-7)
    assert set(prior.total_df(df)) == {160}
