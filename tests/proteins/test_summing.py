"""From peptides' areas to proteins, in the workflow's own code and through the public function."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import warpdiff
from warpdiff.proteins.peptide_areas import PeptideAreas, summed_fractions
from warpdiff.proteins.summing import protein_levels

NAMES = list("abcdef")
SHEET = pd.DataFrame({"sample": NAMES, "class": ["case"] * 3 + ["control"] * 3})
IS_CASE = np.arange(6) < 3


def study(seed, changed=0, size=1.0):
    """Log2 areas of 600 proteins with one to five peptides, of which the first ones change."""
    rng = np.random.default_rng(seed)
    protein = np.repeat(np.arange(600), np.arange(600) % 5 + 1)
    logs = rng.normal(24, 2, (len(protein), 1)) + rng.normal(0, 0.2, (len(protein), 6))
    logs += rng.normal(0, 0.5, 6) + rng.normal(0, 0.1, (600, 6))[protein]
    return logs + size * np.outer(protein < changed, IS_CASE), protein, rng


def compared(logs, protein, **settings):
    areas = pd.DataFrame(2**logs, columns=NAMES)
    table = warpdiff.compare_proteins(areas, pd.Series(protein), SHEET, **settings)
    return table.set_index("protein").sort_index()


def test_the_test_is_calibrated_and_finds_the_changes():
    logs, protein, rng = study(1)
    is_lost = rng.random(logs.shape) < 0.15
    null = compared(np.where(is_lost, np.nan, logs), protein)
    assert stats.kstest(null["p_value"].dropna(), "uniform").pvalue > 0.001
    assert (null["q_value"] <= 0.05).sum() <= 1
    found = compared(np.where(is_lost, np.nan, study(2, 180)[0]), protein)
    is_called = found["q_value"] <= 0.05
    assert found["log2_fold_change"][:180].median() == pytest.approx(1, abs=0.08)
    assert is_called[180:].sum() <= 0.08 * is_called.sum()
    assert is_called[:180].sum() > 150
    assert found["peptides"][:5].tolist() == [1, 2, 3, 4, 5]


def test_one_peptide_alone_makes_no_marker_of_a_protein_that_has_others():
    logs, protein, _ = study(3, 60)
    lone = np.flatnonzero((np.diff(protein, prepend=0) > 0) & (protein >= 550) & (protein % 5 > 0))
    logs[lone] += 2 * IS_CASE
    found = compared(logs, protein)
    assert (found["q_value"][protein[lone]] <= 0.05).sum() <= 1
    assert (found["q_value"][:60] <= 0.05).sum() >= 50


def test_a_noisy_peptide_counts_for_less_than_a_precise_one():
    rng = np.random.default_rng(0)
    truth = rng.normal(0, 0.5, (200, 12))
    noise = np.tile([0.05, 0.05, 0.8], 200)[:, None] * rng.normal(size=(600, 12))
    protein = np.arange(600) // 3
    amounts = protein_levels(np.exp(10 + truth[protein] + noise), protein, 200).amounts
    assert (np.log(amounts) - truth).std(axis=1).mean() < 0.07  # The plain mean's is 0.27.


def test_weak_peptides_that_go_missing_do_not_shrink_the_change():
    logs, protein, rng = study(4, 100, size=-2)
    logs[logs + rng.normal(0, 0.3, logs.shape) < 22] = np.nan
    found = compared(logs, protein)
    assert found["log2_fold_change"][:100].median() == pytest.approx(-2, abs=0.1)


def test_absence_from_a_class_counts_only_where_chance_cannot_explain_it():
    logs, protein, rng = study(5)
    logs[rng.random(logs.shape) < 0.15] = np.nan
    logs[logs < 21] = np.nan
    logs[protein == 4] = np.where(IS_CASE, 27, np.nan) + rng.normal(0, 0.2, (5, 6))
    logs[protein == 0] = np.where(IS_CASE, 21.5, np.nan) + rng.normal(0, 0.2, 6)
    found = compared(logs, protein)
    assert found["q_value"][4] <= 0.05
    assert found["log2_fold_change"][4] > 2
    assert np.isnan(found["q_value"][0])


def test_the_order_of_rows_and_the_index_of_the_proteins_change_nothing():
    logs, protein, rng = study(6, 50)
    areas = pd.DataFrame(2**logs, [f"pep{n}" for n in range(len(logs))], NAMES)
    names = pd.Series([f"P{n:03}" for n in protein], areas.index)
    one = warpdiff.compare_proteins(areas, names, SHEET)
    other = warpdiff.compare_proteins(areas.iloc[rng.permutation(len(areas))], names[::-1], SHEET)
    pd.testing.assert_frame_equal(one, other, rtol=1e-5)


@pytest.mark.parametrize(
    ("proteins", "message"),
    [(["P", "Q"], "must be a pandas series"), (pd.Series(["P"]), 'no entry for the peptide "1"')],
)
def test_proteins_that_do_not_fit_the_areas_are_refused(proteins, message):
    with pytest.raises(warpdiff.InputError, match=message):
        warpdiff.compare_proteins(pd.DataFrame(np.ones((2, 6)), columns=NAMES), proteins, SHEET)


def fraction(peptides, areas):
    areas = np.array(areas, float)
    facts = peptides, peptides, ["P"] * len(peptides), ["2"] * len(peptides), np.ones(len(peptides))
    return PeptideAreas(*facts, areas, areas < 0, np.ones(areas.shape[1]), True)


def test_fractions_are_summed_repeats_averaged_and_a_lacking_one_leaves_a_gap():
    first = fraction(["AK", "CK"], [[10, 30, 5, 7], [1, np.nan, np.nan, 1]])
    second = fraction(["CK", "DK"], [[4, 6], [np.nan, 2]])
    summed = summed_fractions([first, second], [[0, 0, 1, 2], [1, 0]], 3)
    assert summed.peptide == ["AK", "CK", "DK"]
    np.testing.assert_array_equal(summed.areas, [[20, 5, 7], [7, 4, np.nan], [2, np.nan, np.nan]])
