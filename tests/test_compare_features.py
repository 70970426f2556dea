"""Tables of areas, from the public function to its results and warnings."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cohorts
from warpdiff import InputError, compare_features


def called(table):
    return set(table["feature"][table["q_value"] <= 0.05])


def study(classes, count=400, fold=3.0, seed=0, deviation=0.2):
    """Return log areas in which the first twenty rows are markers of A, up and down in turn."""
    rng = np.random.default_rng(seed)
    logs = cohorts.levels(rng, count) + cohorts.noise(rng, count, len(classes), deviation)
    logs[:20] += np.outer([1, -1] * 10, np.array(list(classes)) == "A") * np.log(fold)
    return logs + rng.normal(0, 0.2, len(classes))


def compared(logs, classes, columns=None, **settings):
    frames = cohorts.frames_of(logs, **{"class": list(classes)}, **columns or {})
    return compare_features(*frames, **settings)


def assert_markers_alone(table, least=18):
    assert len(called(table) & set(range(20))) >= least
    assert len(called(table) - set(range(20))) <= 3


def test_a_disease_that_moves_correlated_compounds_together_keeps_its_markers(caplog):
    rng = np.random.default_rng(0)
    is_case = np.arange(80) < 40
    loadings = rng.normal(0, 0.25, (300, 4)) * (rng.random((300, 4)) < [0.6, 0.5, 0.5, 0.5])
    factors = rng.normal(size=(4, 80))
    factors[0] += 1.5 * is_case
    logs = cohorts.levels(rng, 300) + loadings @ factors + rng.normal(0, 0.2, (300, 80))
    table = compared(logs, np.where(is_case, "A", "B")).set_index("feature").sort_index()
    plain = stats.ttest_ind(logs[:, is_case], logs[:, ~is_case], axis=1)
    usual = stats.false_discovery_control(plain.pvalue) <= 0.05
    ours = (table["q_value"] <= 0.05).to_numpy()
    assert ours.sum() >= usual.sum() > 80
    assert np.mean(loadings[ours, 0] == 0) <= 0.1
    change = (logs[:, is_case].mean(axis=1) - logs[:, ~is_case].mean(axis=1)) / np.log(2)
    assert np.median((table["log2_fold_change"] / change)[usual]) == pytest.approx(1, abs=0.05)
    assert "Check its label" not in caplog.text


def test_a_plain_study_gives_its_markers_best_first_and_no_warning(caplog):
    table = compared(study("AB" * 6), "AB" * 6, contrast=["B", "A"])
    assert_markers_alone(table, 20)
    assert table["q_value"].is_monotonic_increasing
    first = table.set_index("feature").loc[0]
    assert (first["contrast"], first["up_in"]) == ("B vs A", "A")
    assert first["log2_fold_change_low"] < -np.log2(3) < first["log2_fold_change_high"]
    assert caplog.text == ""


def test_the_order_of_samples_and_the_mark_of_a_gap_change_nothing():
    areas, sheet = cohorts.frames_of(study("AB" * 6), **{"class": list("AB" * 6)})
    areas = areas.mask(np.random.default_rng(0).random(areas.shape) < 0.1)
    areas.iloc[30] = np.nan
    before = areas.copy()
    table = compare_features(areas, sheet)
    other = compare_features(areas.fillna(0).iloc[:, ::-1], sheet[::-1], contrast=("A", "B"))
    pd.testing.assert_frame_equal(table, other)
    pd.testing.assert_frame_equal(areas, before)
    assert table.set_index("feature").loc[30, "q_value"] == 1


@pytest.mark.parametrize("settings", [{}, {"outcome": "dose"}])
def test_renaming_the_samples_changes_no_number(settings):
    columns = {"class": list("AB" * 8), "batch": list("xxyy" * 4), "dose": [2, 0, 3, 1] * 4}
    logs = study("AB" * 8, fold=1.3) + np.random.default_rng(1).standard_t(2, (400, 16)) / 9
    areas, sheet = cohorts.frames_of(logs, **columns)
    names = dict(zip(areas, np.random.default_rng(0).permutation(list(areas)), strict=True))
    renamed = areas.rename(columns=names), sheet.assign(sample=sheet["sample"].map(names))
    tables = [compare_features(*frames, **settings) for frames in ((areas, sheet), renamed)]
    pd.testing.assert_frame_equal(*(each.set_index("feature").sort_index() for each in tables))


def test_a_few_repeat_visits_cost_no_markers():
    subjects = np.r_[0, 0, 1, 1, 2:22]
    logs = study("AB" * 12, fold=2, deviation=0.3)
    logs += np.random.default_rng(1).normal(0, 0.15, (400, 22))[:, subjects]
    assert_markers_alone(compared(logs, "AB" * 12, {"subject": subjects}), 16)
    dose = np.tile([2.0, 0.0], 12) + np.linspace(0, 0.3, 24)
    assert_markers_alone(
        compared(logs, "A" * 24, {"subject": subjects, "dose": dose}, outcome="dose"), 16
    )


def test_half_paired_subjects_use_their_pairs_and_hold_the_error_rate():
    subjects = np.r_[np.repeat(range(8), 2), 8:24]
    rng = np.random.default_rng(1)
    logs = study("AB" * 16, count=2000, fold=1.8, deviation=0.15)
    logs += rng.normal(0, 0.6, (2000, 24))[:, subjects] * (rng.random((2000, 1)) < 0.7)
    table = compared(logs, "AB" * 16, {"subject": subjects})
    assert_markers_alone(table, 14)
    assert np.mean(table["p_value"][table["feature"] >= 20] < 0.05) < 0.065


def test_a_sample_without_a_covariate_is_left_out_with_a_warning(caplog):
    logs = study("AB" * 7)
    age = np.r_[np.nan, 31:44]
    table = compared(logs, "AB" * 7, {"age": age}, covariates=["age"], contrast=["A", "B"])
    assert 'no age, and are not tested: "s000"' in caplog.text
    without = compared(
        logs[:, 1:], ("AB" * 7)[1:], {"age": age[1:]}, covariates=["age"], contrast=["A", "B"]
    )
    pd.testing.assert_frame_equal(table, without)


def test_undeclared_technical_replicates_are_named(caplog):
    classes = "A" * 9 + "B" * 9
    subjects = np.arange(18) // 3
    logs = study("AAABBB")[:, subjects] + np.random.default_rng(1).normal(0, 0.04, (400, 18))
    compared(logs, classes, {"subject": subjects})
    assert caplog.text == ""
    compared(logs, classes)
    assert "technical replicates" in caplog.text


def test_swapped_labels_are_named_with_what_the_right_ones_give(caplog):
    logs = study("AB" * 6)
    right = len(called(compared(logs, "AB" * 6)))
    compared(logs, "BA" + "AB" * 5)
    assert 'Run "s000" looks like the class "A"' in caplog.text
    assert 'Run "s001" looks like the class "B"' in caplog.text
    assert f"would call {right} compounds" in caplog.text


def test_a_haemolysed_run_is_named(caplog):
    logs = study("AB" * 6)
    logs[::4, 0] += np.log(8)
    assert_markers_alone(compared(logs, "AB" * 6), 15)
    assert [record.getMessage()[8:25] for record in caplog.records] == ['Run "s000" is far']


def test_a_recorded_batch_puts_no_label_in_doubt(caplog):
    classes = "AAAAAB" * 2 + "BBBBBA" * 2
    batch = np.arange(24) // 12
    logs = study(classes, fold=1) + np.outer(np.random.default_rng(1).normal(0, 0.5, 400), batch)
    assert called(compared(logs, classes, {"batch": batch})) == set()
    assert caplog.text == ""


def test_compounds_of_one_class_alone_are_called_with_a_warning(caplog):
    logs = study("AB" * 6, fold=1)
    logs[60:, 1::2] = -np.inf
    table = compared(logs, "AB" * 6)
    assert len(called(table) & set(range(60, 400))) > 330
    assert len(called(table) & set(range(60))) <= 0.05 * len(called(table))
    assert table.set_index("feature")["log2_fold_change"].loc[range(60, 400)].median() > 4
    assert "Most compounds differ" in caplog.text


def test_drift_is_corrected_by_the_sheets_order_and_qc_runs():
    classes = np.array(["QC", *"ABBA"] * 6 + ["QC"])
    logs = study(classes, fold=1.4, deviation=0.1)
    logs[:, classes == "QC"] = logs.mean(axis=1, keepdims=True)
    logs += np.outer(np.random.default_rng(1).normal(0, 1, 400), np.linspace(-1, 1, 31))
    columns = {"order": range(31)}
    assert_markers_alone(compared(logs, classes, columns))
    off = compared(logs, classes, columns, normalisation={"drift": False})
    assert np.median(off["log2_fold_change_high"] - off["log2_fold_change_low"]) > 0.5


@pytest.mark.parametrize(
    ("normalisation", "change"),
    [(None, 0), ("total", 0), ("none", 1), ({"column": "weight"}, -1)],
)
def test_each_normalisation_gives_its_own_scale(normalisation, change):
    rng = np.random.default_rng(0)
    logs = rng.normal(8, 0.05, (100, 8)) + np.log([2, 1] * 4)
    table = compared(logs, "AB" * 4, {"weight": [4, 1] * 4}, normalisation=normalisation)
    assert table["log2_fold_change"].median() == pytest.approx(change, abs=0.03)


@pytest.mark.parametrize(
    ("spoil", "settings", "message"),
    [
        (lambda areas: areas.drop(columns="s001"), {}, 'no columns for the sample "s001"'),
        (lambda areas: np.log(areas) - 6, {}, "on a linear scale"),
        (lambda areas: areas.assign(s001="high"), {}, "must be numbers"),
        (lambda areas: areas * 0, {}, "no value above zero"),
        (lambda areas: areas, {"contrast": ["A", "C"]}, 'names "C"'),
        (lambda areas: areas, {"covariates": ["age"]}, 'names "age", which is no column'),
        (lambda areas: areas, {"normalisation": "median"}, "must be one of"),
    ],
)
def test_bad_input_is_refused_with_its_cause(spoil, settings, message):
    areas, sheet = cohorts.frames_of(study("AB" * 3), **{"class": list("AB" * 3)})
    with pytest.raises(InputError, match=message):
        compare_features(spoil(areas), sheet, **settings)
