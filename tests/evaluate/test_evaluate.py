from dataclasses import replace

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.optimize import minimize

from warpdiff.binning.collect import collect
from warpdiff.evaluate import precision_recall as scoring
from warpdiff.evaluate.classify import fit_logistic, leave_one_out, principal_components
from warpdiff.evaluate.reference_peaks import cluster, vote
from warpdiff.evaluate.time_summed import time_summed_test
from warpdiff.model.runs import BinnedRun, MzGrid
from warpdiff.model.truth import Truth
from warpdiff.simulate.instrument import measure
from warpdiff.simulate.mixture import draw_ions
from warpdiff.stats.cohort.run_checks import units_like_the_other_class
from warpdiff.stats.design import Design

TRUTH = Truth(np.array([100.0, 200.0]), np.array([50.0, np.nan]), ["a", ""], np.zeros(2, int))
TOLERANCE = scoring.Tolerance(MzGrid(0.5), bins=1, seconds=10, isotopes=1)


def ranking(*rows):
    mz, rt, up_in = zip(*rows, strict=True)
    return scoring.Ranking(
        np.array(mz), np.array(rt), up_in, -np.arange(len(mz)), np.zeros(len(mz), int)
    )


def test_a_perfect_list_scores_one_and_nine_tenths():
    found = ranking((100, 50, "a"), (101, 50, "a"), (200, 9, "b"), (300, 9, "a"))
    assert scoring.average_precision(scoring.ranked_curve(found, TRUTH, TOLERANCE)) == 1
    assert scoring.thesis_area(scoring.mz_curve(found, TRUTH, TOLERANCE)) == pytest.approx(0.9)


def test_direction_counts_in_both_curves_and_time_in_one():
    found = ranking((100, 50, "b"), (100.2, 90, "b"), (100, 90, "a"), (200, 9, "a"))
    assert scoring.average_precision(scoring.ranked_curve(found, TRUTH, TOLERANCE)) == 1 / 4 / 2
    np.testing.assert_allclose(
        scoring.mz_curve(found, TRUTH, TOLERANCE).precision, [0, 0, 1 / 2, 2 / 3]
    )


@pytest.mark.parametrize("seed", range(5))
def test_clusters_equal_scipys_complete_linkage(seed):
    positions = np.sort(np.random.default_rng(seed).uniform(0, 30, 60))
    theirs = fcluster(linkage(positions[:, None], "complete"), 2, "distance")
    np.testing.assert_array_equal(np.diff(cluster(positions, 2)) != 0, np.diff(theirs) != 0)


def test_reference_runs_give_the_spikes_and_outvote_a_contaminant(recipe):
    scans = [
        measure(replace(recipe, seed=recipe.seed + (n == 3)), f"reference_{n}") for n in range(4)
    ]
    mz, _ = vote(
        [BinnedRun(collect(run), MzGrid(10, relative=True)) for run in scans], 5e-5, 0.75, 2
    )
    ions = draw_ions(recipe)
    close = np.abs(mz[:, None, None] / ions.envelopes()[0][ions.fold != 1] - 1) < 10e-6
    assert close.any(axis=(1, 2)).all()
    assert close.any(axis=(0, 2)).mean() > 0.8


def test_the_best_time_summed_ions_are_spikes(study, recipe):
    mz, t = time_summed_test(study.runs, study.scales, Design.plain(range(6), range(6, 12)))
    ions = draw_ions(recipe)
    assert (
        np.abs(mz[:5, None] / ions.envelopes()[0][ions.fold != 1].ravel() - 1).min(axis=1) < 15e-6
    ).all()
    assert (t[:5] > 0).all()


def test_logistic_regression_finds_the_penalised_optimum():
    features, first = np.random.default_rng(0).normal(size=(12, 4)), np.arange(12) < 6

    def loss(slopes):
        logit = features @ slopes[:-1] + slopes[-1]
        return (
            np.logaddexp(0, np.where(first, -logit, logit)).sum() + 0.15 * slopes[:-1] @ slopes[:-1]
        )

    np.testing.assert_allclose(
        fit_logistic(features, first, 0.3), minimize(loss, np.zeros(5)).x, atol=1e-4
    )


def test_products_are_enough_for_pca_and_classification():
    features, design = (
        np.random.default_rng(0).normal(size=(12, 300)),
        Design.plain(range(6), range(6, 12)),
    )
    features -= features.mean(axis=0)
    left, sizes, _ = np.linalg.svd(features, full_matrices=False)
    scores, _ = principal_components(features @ features.T, design.runs)
    np.testing.assert_allclose(np.abs(scores), np.abs(left * sizes)[:, :11], atol=1e-8)
    assert leave_one_out(features @ features.T, design).accuracy.max() < 0.8
    features[:, :40] += np.where(design.first, 1, -1)[:, None]
    assert leave_one_out(features @ features.T, design).auc[:5].min() == 1


def test_a_case_that_lacks_most_markers_is_not_mislabelled_if_all_cases_do():
    design = Design.plain(range(20), range(20, 40))
    for seed in range(10):
        rng = np.random.default_rng(seed)
        logs = rng.normal(0, 0.3, (500, 40))
        logs[:90, :20] += 2.5 * (rng.random((90, 20)) < 0.35)
        assert units_like_the_other_class(logs, design) == []
    logs[100:130, 1:20] += 3
    assert units_like_the_other_class(logs[100:], design) == [0]
