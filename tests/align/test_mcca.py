import numpy as np

from warpdiff.align.by_landmarks import fit_landmarks
from warpdiff.align.landmarks import Landmarks, Peaks, match_peaks
from warpdiff.align.mcca_fit import choose_steps, fit

SPANS = [np.array([0.0, 1000.0])] * 4


def sightings(truth, wiggles, wrong=0.0, seed=0):
    rng = np.random.default_rng(seed)
    clean = np.array(
        [truth + 4 * (k - 1.5) * (2 + np.sin(wiggles * truth / 160 + k)) for k in range(4)]
    )
    rt = clean + rng.normal(0, 0.5, clean.shape)
    rt = np.where(rng.random(rt.shape) < wrong, rng.uniform(0, 1000, rt.shape), rt)
    return Landmarks(
        np.tile(np.arange(len(truth)), 4), np.repeat(np.arange(4), len(truth)), rt.ravel()
    ), clean


def test_wrong_matches_do_not_bend_the_maps():
    seen, clean = sightings(np.linspace(50, 950, 80), 1, wrong=0.1)
    maps = fit(seen, SPANS, 12)
    assert np.std([m(rt) for m, rt in zip(maps, clean, strict=True)], axis=0).max() < 0.6
    assert all((m.slopes >= 0).all() for m in maps)


def test_the_axis_does_not_collapse_where_landmarks_are_dense():
    seen, clean = sightings(np.r_[np.linspace(480, 520, 200), np.linspace(50, 950, 15)], 1)
    np.testing.assert_allclose(fit(seen, SPANS, 18)[0](clean[0]), clean.mean(axis=0), atol=1.5)


def test_cross_validation_gives_wavier_drift_more_steps():
    truth = np.linspace(50, 950, 120)
    assert (
        choose_steps(sightings(truth, 0)[0], SPANS)
        <= 8
        < 18
        <= choose_steps(sightings(truth, 6)[0], SPANS)
    )


def test_a_run_with_two_peaks_in_a_group_is_left_out_of_it():
    peaks = [
        Peaks(np.zeros(len(rt), int), np.array(rt))
        for rt in ([100.0, 300.0], [102.0], [99.0, 104.0])
    ]
    seen = match_peaks(peaks, [found.rt for found in peaks], gap=10)
    assert (seen.run.tolist(), seen.rt.tolist()) == ([0, 1], [100, 102])


def test_a_third_of_far_outliers_and_a_sharp_bend():
    rng = np.random.default_rng(0)
    true = np.sort(rng.uniform(0, 3000, 1200))
    clocks = np.array([true, true + 90 * np.clip((true - 1500) / 100, 0, 1), true - 40])
    seen = clocks + rng.normal(0, 2, clocks.shape)
    seen += (rng.random(seen.shape) < 1 / 3) * rng.uniform(60, 600, seen.shape)
    marks = Landmarks(np.tile(np.arange(1200), 3), np.repeat(np.arange(3), 1200), seen.ravel())
    maps = fit_landmarks("mcca", marks, [np.linspace(-50, 3700, 2000)] * 3, {})
    missed = np.abs(maps(0, 1, clocks[0]) - clocks[1])
    assert np.median(missed) < 1
    assert missed[(true > 1450) & (true < 1650)].mean() < 4
