import numpy as np
import pytest

import cohorts
from reference.linear import f_statistics
from warpdiff.model.area_table import AreaTable
from warpdiff.proteins.summing import protein_levels
from warpdiff.stats.cohort.power import FOLD_CHANGES, estimate_power
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import tail
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options

NAMES = list(cohorts.sheets(np.random.default_rng(0)))


def found_in(logs, design):
    return moderated_test(cohorts.table_of(logs), design, Options(200))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("with_covariate", [False, True])
def test_without_moderation_the_statistic_is_that_of_statsmodels(name, with_covariate):
    rng = np.random.default_rng(0)
    design, columns, _, logs = cohorts.null_study(rng, name, with_covariate, count=4)
    model, (*_, without, part) = LinearModel.of(design), cohorts.sheets(rng)[name]
    (along,), (variance,), _ = model.fit(model.whitened(logs), design.true_labelling)
    t = along / np.sqrt(variance)
    theirs = f_statistics(logs, columns, without + " + age" * with_covariate, part)
    np.testing.assert_allclose(np.c_[t**2, tail(t, model.residual_df, design.terms)], theirs, 1e-7)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("gaps", [1, 7])
def test_a_model_with_gaps_is_that_of_statsmodels_on_the_other_units(name, gaps):
    rng = np.random.default_rng(0)
    design, columns, _, logs = cohorts.null_study(rng, name, True, count=4)
    missing = rng.permutation(logs.shape[1]) < gaps
    model = LinearModel.of(design, unequal_variances=False).without(missing)
    (along,), (variance,), _ = model.fit(model.whitened(logs), design.true_labelling)
    t = along / np.sqrt(variance)
    *_, without, part = cohorts.sheets(rng)[name]
    kept = {title: np.asarray(cells)[~missing] for title, cells in columns.items()}
    theirs = f_statistics(logs[:, ~missing], kept, without + " + age", part)
    np.testing.assert_allclose(np.c_[t**2, tail(t, model.residual_df, design.terms)], theirs, 1e-7)
    assert (1 - model.leverage).sum() == pytest.approx(model.residual_df + design.terms)


@pytest.mark.parametrize("name", NAMES)
def test_markers_are_found_and_what_is_adjusted_for_is_not(name):
    design, _, tested, logs = cohorts.null_study(np.random.default_rng(1), name, True, count=300)
    logs[:20] += 1.2 * (tested - tested.mean()) / tested.std()
    logs[0, :2] = np.nan
    found = found_in(logs, design)
    assert (found.q_value[:20] <= 0.05).sum() >= 18
    assert (found.q_value[20:] <= 0.05).sum() <= 3
    assert set(found.changes.up[:20]) == {int(name == "three classes")}
    ions = np.repeat(logs, 2, axis=0) + np.random.default_rng(0).normal(0, 0.05, (600, 24))
    table = AreaTable.plain(protein_levels(2**ions, np.arange(600) // 2, 300).amounts)
    proteins = moderated_test(table, design, Options(0))
    assert np.median(proteins.p_value[:20]) < 1e-4 < 0.3 < np.median(proteins.p_value[20:])
    assert set(proteins.changes.up[:20]) == {int(name == "three classes")}


def test_an_outcomes_fold_change_is_per_unit():
    rng, dose = np.random.default_rng(0), np.linspace(0, 500, 30)
    logs = 8 + cohorts.noise(rng, 200, 30, 0.05)
    logs[0] -= np.log(2) * dose / 250
    design = cohorts.design_of("outcome", {"dose": dose})
    up, change, low, high, _ = (each[0] for each in vars(found_in(logs, design).changes).values())
    assert (up, low < change < high, change) == (1, True, pytest.approx(-1 / 250, rel=0.06))


def test_relabelling_moves_whole_subjects_or_stays_within_them():
    _, columns, *_ = cohorts.sheets(np.random.default_rng(0))["class by visit"]
    design = cohorts.design_of("interaction", columns)
    later = design.labellings(50, 0)[1:, 0].reshape(49, 8, 3)  # the term of the second visit
    np.testing.assert_allclose(later[..., 0], later[..., 2])
    assert (design.labelling_count(), {*(later[..., 1] > 0).sum(axis=1)}) == (70, {4})
    own = cohorts.design_of("outcome", {"dose": [0, 1, 2, 0, 1, 2], "subject": list("aaabbb")})
    np.testing.assert_allclose(own.labellings(50, 0)[1:].reshape(-1, 3).sum(axis=1), 0, atol=1e-9)


def test_the_predicted_power_is_what_the_study_shows():
    rng, design = np.random.default_rng(0), Design.plain(range(10), range(10, 20))
    logs = cohorts.levels(rng, 3000) + cohorts.noise(rng, 3000, 20)
    logs[:300, :10] += np.log(1.5) * rng.choice([-1, 1], (300, 1))
    found = found_in(logs, design)
    predicted, place = (
        estimate_power(found, cohorts.table_of(logs), design, 0.05),
        FOLD_CHANGES.index(1.5),
    )
    assert predicted.power[place] == pytest.approx(np.mean(found.q_value[:300] <= 0.05), abs=0.1)
    assert predicted.subjects_to_discover[place] > predicted.subjects_to_confirm[place] > 20
