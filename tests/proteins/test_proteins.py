import numpy as np
import pytest
from scipy import stats

from benchmarks.abundance import simulated_counts
from benchmarks.proteins import held_out_trials, thinned
from reference.abundance import dense_fit
from warpdiff.align.by_landmarks import CommonAxis, fit_landmarks
from warpdiff.model.warp import Warp
from warpdiff.normalise.factors import steadiest_factors
from warpdiff.proteins import abundance, ratios
from warpdiff.proteins.matching import Trials, assign, cross_validate, matching_curve
from warpdiff.proteins.peaks import Peaks
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import q_values_of


def peaks_from(run, ion, mz, rt):
    names = [f"P{n:04}" for n in range(max(ion) + 1)]
    ones = np.ones(len(run))
    columns = (
        np.array(run),
        np.array(ion),
        2 * ones.astype(int),
        np.array(mz, float),
        np.array(rt, float),
    )
    return Peaks(*columns, ones, ones, ones == 0, names, names, names, max(run) + 1)


@pytest.fixture(scope="module")
def drifting():
    rng = np.random.default_rng(0)
    truth, mz = rng.uniform(0, 6000, 900), rng.uniform(400, 1200, 900)
    rt = [
        truth + rng.normal(0, 60) + 50 * np.sin(truth / 900 + k) + rng.normal(0, 2, 900)
        for k in range(6)
    ]
    return peaks_from(
        np.repeat(np.arange(6), 900), np.tile(np.arange(900), 6), np.tile(mz, 6), np.ravel(rt)
    )


@pytest.mark.parametrize("method", ["mcca", "ridge", "tps"])
def test_each_method_predicts_held_out_peptides(drifting, method):
    maps = fit_landmarks(
        method, drifting.landmarks().take(drifting.landmarks().landmark < 300), drifting.spans(), {}
    )
    assert np.median(held_out_trials(drifting, maps, np.arange(900) < 300, 10).error) < 2.5


def test_mcca_beats_the_baselines_on_few_landmarks(drifting):
    seen, used = thinned(drifting.landmarks(), 6, np.random.default_rng(0))
    errors = [
        np.median(
            held_out_trials(drifting, fit_landmarks(m, seen, drifting.spans(), {}), used, 10).error
        )
        for m in ("mcca", "ridge", "tps")
    ]
    assert errors[0] < min(errors[1:])


def test_a_held_out_peptide_is_held_out_of_every_run(drifting):
    given = []

    def fit(seen):
        given.append(np.bincount(seen.landmark, minlength=900))
        return CommonAxis([Warp.identity(rt) for rt in drifting.spans()])

    assert len(cross_validate(drifting, fit, 10).error) == 900 * 30
    assert set(np.ravel(given)) == {0, 6}
    assert ((np.array(given) == 0).sum(axis=0) == 1).all()


def test_matching_goes_by_majority_within_the_tolerances():
    known = [
        (0, 0, 500, 100),
        (1, 0, 500, 101),
        (2, 1, 500.001, 100),
        (0, 2, 600, 100),
        (1, 3, 600, 100),
        (0, 4, 700, 100),
        (0, 5, 800, 100),
    ]
    unknown = [
        (3, -1, 500.002, 103),
        (3, -1, 500, 108),
        (3, -1, 600, 100),
        (3, -1, 700.1, 100),
        (3, -1, 800, 130),
    ]
    peaks = peaks_from(*zip(*known, *unknown, strict=True))
    ion = assign(peaks, CommonAxis([Warp.identity(np.array([0.0, 200]))] * 4), ppm=10, window=10)
    assert ion[len(known) :].tolist() == [0, -1, -1, -1, -1]


def test_both_recalls_are_given():
    curve = matching_curve(
        Trials(*np.zeros((3, 4)), np.array([1, 2, 3, np.inf]), np.array([1, 0, 1, 0])),
        np.array([2.5]),
    )
    assert [curve[name][0] for name in ("precision", "recall", "recall_with_wrong")] == [
        0.5,
        0.25,
        0.5,
    ]


def intensities(seed, changed):
    rng, protein = (
        np.random.default_rng(seed),
        np.repeat(np.arange(600), np.random.default_rng(0).integers(1, 6, 600)),
    )
    logs = (
        rng.normal(24, 2, (len(protein), 1))
        + rng.normal(0, 0.2, (len(protein), 6))
        + rng.normal(0, 0.5, 6)
    )
    logs += rng.normal(0, 0.1, (600, 6))[protein] + np.outer(protein < changed, [1, 1, 1, 0, 0, 0])
    logs = np.where(rng.random(logs.shape) < 0.15, np.nan, logs)
    return logs + np.log2(steadiest_factors(2**logs, np.zeros(len(logs)), list(range(6)))), protein


DESIGN = Design.plain(range(3), range(3, 6))


def test_the_ratio_test_finds_changes_that_replicates_do_not_show():
    logs, protein = intensities(2, 180)
    by_ratios = ratios.ratio_test(ratios.class_ratios(logs, DESIGN), protein)
    assert np.nanmedian(by_ratios.log2_fold_change[:180]) == pytest.approx(1, abs=0.08)
    assert (q_values_of(by_ratios.p_value) <= 0.05).sum() < 150  # The moderated test finds more.
    curve = ratios.replicate_curve(logs, protein, DESIGN)
    assert (curve["share_between"] > curve["share_within"])[-10:].all()


def test_the_ratio_test_and_q_values_equal_scipys():
    values, p = np.array([0.5, 0.9, np.nan, 0.2, 3.0]), np.random.default_rng(0).random(30) ** 3
    tested = ratios.ratio_test(values, np.array([0, 0, 0, 0, 1]))
    np.testing.assert_allclose(
        tested.p_value, [stats.ttest_1samp([0.5, 0.9, 0.2], 0).pvalue, np.nan]
    )
    np.testing.assert_allclose(q_values_of(p), stats.false_discovery_control(p))


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("weighting", "power"), [("none", 0), ("counts", 1), ("inverse", -1)])
def test_the_sparse_fit_equals_the_dense_one(exact, weighting, power):
    counts, _ = simulated_counts(40, 300)
    weight = np.sqrt(counts.by_protein(counts.count**2))[counts.protein] ** power
    ours, dense = (
        abundance.fit_efficiency(counts, exact, weighting)[exact:],
        dense_fit(counts, exact, weight)[1],
    )
    np.testing.assert_allclose(ours / ours[3], dense / dense[3], rtol=1e-5, atol=1e-7)


def test_abundance_is_recovered_and_calibrated():
    counts, truth = simulated_counts(100, 600)
    found = abundance.estimate_abundance(counts, counts.features @ abundance.fit_efficiency(counts))
    amounts = abundance.calibrate(found, np.where(np.arange(100) < 10, 7 * truth, np.nan))
    np.testing.assert_allclose(amounts, 7 * truth, rtol=0.2)
    assert np.isnan(abundance.estimate_abundance(counts, -np.ones(600))).all()


def test_composition_counts_residues_and_pairs():
    features = abundance.composition(["AAC", "CXA"], 421).toarray()
    assert [np.flatnonzero(row).tolist() for row in features] == [[0, 1, 2, 21, 22], [0, 1, 2]]
    assert features[0, 1] == 2
