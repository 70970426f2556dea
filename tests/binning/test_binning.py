import numpy as np
import pytest

from rawfiles import some_scans
from support import unaligned
from warpdiff.binning.calibration import calibrate
from warpdiff.binning.centroid import centroid
from warpdiff.binning.collect import collect
from warpdiff.binning.resolution import choose_grid
from warpdiff.binning.scan_times import rounded_times
from warpdiff.errors import InputError
from warpdiff.model.runs import BinnedRun, MzGrid, Scan
from warpdiff.simulate.instrument import measure
from warpdiff.simulate.mixture import Recipe, draw_ions


@pytest.mark.parametrize("grid", [MzGrid(0.5, phase=0.3), MzGrid(2000, relative=True)])
def test_bins_equal_a_dense_histogram(grid, monkeypatch):
    monkeypatch.setattr("warpdiff.binning.collect._FIRST_SIZE", 10)
    monkeypatch.setattr("warpdiff.model.runs._CHUNK", 512)
    scans = some_scans(150)
    run = BinnedRun(collect(scans), grid)
    bins = np.arange(grid.index(99.0), grid.index(901.0))
    edges = grid.mz(np.r_[bins, bins[-1] + 1])
    dense = np.array(
        [np.histogram(s.mz.astype(np.float32), edges, weights=s.intensity)[0] for s in scans]
    ).T
    np.testing.assert_allclose([run.trace(run.in_bins(b, b + 1)) for b in bins], dense)
    spectrum = run.spectrum()
    np.testing.assert_array_equal(spectrum.bins, bins[dense.any(axis=1)])
    np.testing.assert_allclose(spectrum.total, dense.sum(axis=1)[dense.any(axis=1)])
    np.testing.assert_allclose(run.run.tic, dense.sum(axis=0))


def test_scans_are_put_in_order_and_those_of_one_time_become_one():
    run = collect(
        [
            Scan(rt, np.array([100.0]), np.array([height]))
            for rt, height in ((2, 1.0), (1, 2.0), (2, 4.0))
        ]
    )
    assert (run.rt.tolist(), run.tic.tolist()) == ([1, 2], [2, 5])


@pytest.mark.parametrize("interval", [1.5, 0.3335, 0.0125, 2e-5])
def test_rounded_times_stay_apart_and_are_the_same_in_any_unit(interval):
    seconds = (100 + interval * np.arange(2000)).round(5)
    rounded = rounded_times(seconds)
    assert np.abs(rounded - seconds).max() < min(interval / 60, 0.00051)
    for unit in (60, 1e-3):
        np.testing.assert_array_equal(rounded_times(seconds / unit * unit), rounded)


def test_a_run_without_signal_is_refused():
    with pytest.raises(InputError, match="empty"):
        collect([Scan(rt, np.array([100.0]), np.zeros(1)) for rt in (1, 2)])


@pytest.mark.parametrize("keep_zeros", [True, False])
def test_centroids_keep_area_and_mz(keep_zeros):
    mz, centres, heights = (
        np.arange(499.9, 500.2, 0.0011),
        np.array([500.0, 500.02, 500.1]),
        [1, 10, 3],
    )
    profile = np.round(1e4 * np.exp(-0.5 * ((mz[:, None] - centres) / 0.002) ** 2) @ heights)
    kept = (profile > 0) | keep_zeros
    found = centroid(Scan(0, mz[kept], profile[kept], profile=True))
    np.testing.assert_allclose(found.mz, centres, rtol=3e-7)
    np.testing.assert_allclose(found.intensity, profile.sum() * np.array(heights) / 14, rtol=1e-3)


@pytest.mark.parametrize(
    ("error", "decimals", "expected"),
    [(1, 9, "10 ppm"), (8, 9, "25 ppm"), (150, 9, "0.5 Th"), (1, 1, "0.5 Th")],
)
def test_bins_follow_the_precision_of_the_data(error, decimals, expected):
    scans = measure(Recipe(peptides=150, scans=100, mz_error_ppm=error), "control_1")
    assert (
        str(choose_grid([collect(s._replace(mz=s.mz.round(decimals)) for s in scans)])) == expected
    )


@pytest.mark.parametrize("error", [1, 5])
def test_bins_hold_both_steps_of_a_stepping_tof(error):
    steps, scans = (
        MzGrid(17, relative=True),
        measure(Recipe(scans=100, mz_error_ppm=error), "control_1"),
    )
    run = collect(s._replace(mz=steps.mz(steps.index(s.mz))) for s in scans)
    assert 34 <= choose_grid([run]).size <= 50


def test_bins_widen_for_weak_ions_that_scatter():
    rng, mz, height = (
        np.random.default_rng(0),
        np.linspace(100, 900, 400),
        np.tile([1e3] * 9 + [1e6], 40),
    )
    error = np.where(height > 1e3, 1e-6, 9e-6)
    run = collect(
        Scan(rt, mz * (1 + rng.normal(0, error)), height * rng.lognormal(0, 0.1, 400))
        for rt in range(50)
    )
    assert (run.scatter_ppm, run.weak_scatter_ppm) == pytest.approx((1, 9), rel=0.15)
    assert choose_grid([run]).size == 25


def test_wide_noisy_peaks_are_measured_in_a_short_run():
    rng, mz = np.random.default_rng(0), np.linspace(100, 900, 60)
    level = 1e3 + 1e6 * np.exp(-0.5 * ((np.arange(170) - 50) / (32 / 2.355)) ** 2)
    run = collect(Scan(rt, mz, own * rng.lognormal(0, 0.2, 60)) for rt, own in enumerate(level))
    assert unaligned([run], ppm=10).peak_width == pytest.approx(32, rel=0.1)


def test_fixed_bins_have_their_edges_between_the_ions():
    run = collect([Scan(rt, np.arange(100, 200) + 0.5, np.ones(100)) for rt in (1, 2)])
    assert choose_grid([run], width=1).position(150.5) % 1 == pytest.approx(0.5, abs=0.05)


def test_offsets_of_the_mz_scale_are_measured():
    recipe, offsets = Recipe(peptides=80, scans=100, mz_error_ppm=0), np.array([-9e-6, 0, 4e-6])
    runs = [
        collect(s._replace(mz=s.mz * (1 + by)) for s in measure(recipe, "control_1"))
        for by in offsets
    ]
    factors, _ = calibrate(
        [BinnedRun(run, MzGrid(10, relative=True)) for run in runs], draw_ions(recipe).mz, range(3)
    )
    np.testing.assert_allclose(1 / factors - 1, offsets, atol=2e-7)


def test_peak_width_is_measured(study, recipe):
    assert study.peak_width == pytest.approx(recipe.peak_width, rel=0.15)


@pytest.mark.parametrize("grid", [MzGrid(0.5), MzGrid(2000, True), MzGrid(3, True)])
def test_a_spectrum_sums_each_bin_however_crowded(grid):
    rng = np.random.default_rng(0)
    centres = np.r_[rng.uniform(100, 110, 200), rng.uniform(150, 160, 200)]
    scans = [Scan(t, np.sort(centres + rng.random(400)), 1 + rng.random(400)) for t in range(20)]
    run = BinnedRun(collect(scans), grid)
    points = run.between(0, 200)
    bins, place = np.unique(grid.index(points.mz), return_inverse=True)
    spectrum = run.spectrum()
    assert spectrum.bins.tolist() == bins.tolist()
    np.testing.assert_allclose(spectrum.total, np.bincount(place, points.intensity))
    assert spectrum.apex.tolist() == [points.intensity[place == n].max() for n in range(len(bins))]
