from dataclasses import replace

import numpy as np
import pytest

from benchmarks.designs import outcome, trial
from support import find, simulated, unaligned
from warpdiff.binning.collect import collect
from warpdiff.simulate.instrument import measure
from warpdiff.simulate.mixture import draw_ions
from warpdiff.stats.design import Design

DESIGN = Design.plain(range(6), range(6, 12))


@pytest.fixture(scope="module")
def ranked(study):
    return find(study, DESIGN)


def test_the_spikes_are_called(ranked, recipe):
    ions = draw_ions(recipe)
    true, false = outcome(ranked, ions)
    assert true >= 0.8 * (ions.fold != 1).sum()
    assert false <= 2


def test_mz_charge_isotope_and_fold_change_are_right(ranked, recipe):
    ions, found = draw_ions(recipe), ranked.candidates
    mz = ions.envelopes()[0]
    checked = 0
    for row in np.flatnonzero(ranked.q_value < 1e-4):
        ion, isotope = np.unravel_index(np.abs(mz - found.mz[row]).argmin(), mz.shape)
        assert found.mz[row] == pytest.approx(mz[ion, isotope], rel=3e-6)
        assert found.rt[row] == pytest.approx(ions.rt[ion], abs=4)
        assert (ranked.isotopes.charge[row], ranked.isotopes.isotope[row]) == (
            ions.charge[ion],
            isotope,
        )
        assert ranked.isotopes.monoisotopic_mz[row] == pytest.approx(ions.mz[ion], rel=3e-6)
        if np.isfinite(ions.fold[ion]) and isotope < 2:
            assert found.log2_fold_change[row] == pytest.approx(np.log2(ions.fold[ion]), abs=0.5)
            checked += 1
    assert checked
    assert len(set(ranked.isotopes.group[:25])) < 18


def test_swapping_the_classes_flips_every_sign(study, ranked):
    swapped = find(study, replace(DESIGN, first=~DESIGN.first))
    np.testing.assert_allclose(
        swapped.candidates.score[:50], ranked.candidates.score[:50], rtol=1e-4
    )
    np.testing.assert_allclose(
        swapped.candidates.log2_fold_change[:50],
        -ranked.candidates.log2_fold_change[:50],
        atol=1e-6,
    )
    np.testing.assert_allclose(swapped.q_value[:50], ranked.q_value[:50], atol=2e-3)


@pytest.mark.parametrize("replicates", [3, 6])
def test_null_studies_seldom_have_a_call(recipe, replicates):
    design = Design.plain(range(replicates), range(replicates, 2 * replicates))
    nulls = (
        simulated(replace(recipe, seed=seed, spikes=0, scans=100, replicates=replicates))
        for seed in range(6)
    )
    assert sum((find(null, design).q_value <= 0.05).any() for null in nulls) <= 1


def test_three_against_three_find_markers(study, recipe):
    design = Design.plain(range(3), range(6, 9))
    assert outcome(find(study, design), draw_ions(recipe))[0] >= 5


def test_an_mz_offset_between_classes_neither_splits_nor_invents_a_marker(recipe, ranked):
    def run(name, group):
        return collect(
            s._replace(mz=s.mz * (1 + 6e-6 * (group == "spiked"))) for s in measure(recipe, name)
        )

    study = unaligned([run(*pair) for pair in recipe.runs().items()])
    uncalibrated = replace(
        study, runs=[replace(run, calibration=1 / (1 + 3e-6)) for run in study.runs]
    )
    calls = (ranked.q_value <= 0.05).sum()
    assert abs((find(study, DESIGN).q_value <= 0.05).sum() - calls) <= 3
    assert (find(uncalibrated, DESIGN).q_value <= 0.05).sum() <= calls + 4


@pytest.mark.parametrize("kind", ["paired", "batch"])
def test_the_right_model_finds_more_and_holds_its_error_rate(kind):
    trials = [trial(seed, kind) for seed in range(3)]
    (true, false), (plain, _) = (
        np.sum([found[model] for found in trials], axis=0)
        for model in (kind, "plain, decorrelate off")
    )
    assert true > plain
    assert false <= 0.08 * (true + false)
