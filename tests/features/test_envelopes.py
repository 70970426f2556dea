"""Envelopes are found and measured at known places."""

import numpy as np
import pytest

from reference.features import spread_window
from warpdiff.binning.collect import collect
from warpdiff.features.fit.envelopes import Targets, sight_targets, spread_points
from warpdiff.model.runs import BinnedRun, MzGrid, Scan
from warpdiff.model.warp import Warp
from warpdiff.proteins.places import envelopes
from warpdiff.signal.aligned import AlignedRuns

WIDTH, HEIGHT = 10.0, 1e6
MZ, SHARE = envelopes(np.array([600.3]), np.array([2]), 4)
AREA = HEIGHT * SHARE.sum() * WIDTH * 1.064


def test_points_are_spread_as_the_reference_does():
    rng = np.random.default_rng(0)
    mz, scan, intensity = np.sort(rng.uniform(500, 500.01, 300)), *rng.integers(1, 50, (2, 300))
    time, duration = np.cumsum(rng.uniform(1, 2, 50)), rng.uniform(1, 2, 50)
    first, stop = np.array([[0, 100, 40], [120, 300, 40]])
    centre, start, step = np.array([[500.002, 500.007, 500], [5, 30, 0], [2, 0.7, 1]])
    out = np.zeros((2, 3, 20), np.float32)
    spread_points(mz, scan, intensity * 1.0, time, duration, first, stop, centre, start, step, out)
    for n, own in enumerate(map(slice, first, stop)):
        area, grid = (intensity * duration[scan])[own], start[n] + step[n] * np.arange(20)
        expected = spread_window(mz[own], time[scan[own]], area, centre[n], grid)
        np.testing.assert_allclose(out[:, n], expected, 1e-4, 1e-2)


def sighted(*peaks):
    """Seek the target at 100 s. A peak has a time, an error in ppm, and its isotopes' heights."""
    scans = []
    for time in np.arange(0, 200, 1.0):
        mz = np.concatenate([MZ[0] * (1 + 1e-6 * ppm) for _, ppm, _ in peaks] + [[900.0]])
        bells = [own * np.exp(-0.5 * ((time - rt) * 2.355 / WIDTH) ** 2) for rt, _, own in peaks]
        height = np.r_[HEIGHT * np.concatenate(bells), 1000]
        order = np.argsort(mz)[height[np.argsort(mz)] >= 1000]
        scans.append(Scan(time, mz[order], height[order]))
    run = BinnedRun(collect(scans), MzGrid(10.0, relative=True))
    study = AlignedRuns([run], [Warp.identity(run.rt)], np.ones(1), WIDTH)
    targets = Targets(np.array([100.0]), np.array([WIDTH]), np.zeros(1, int), MZ, SHARE)
    seen = sight_targets(study, 0, run.between(0, np.inf), targets, np.array([8.0]))
    return seen._make(values[0] for values in seen)


def test_a_peak_near_its_place_is_measured():
    seen = sighted((106, 2, SHARE[0]))
    assert (seen.apex, seen.error_ppm) == pytest.approx((106, 2), abs=0.1)
    assert seen.area == pytest.approx(AREA, rel=0.03)
    assert seen.misfit < 0.01


def test_a_stranger_in_a_minor_isotope_adds_little_area():
    assert sighted((100, 0, SHARE[0] + [0, 0, 0, 3, 0])).area == pytest.approx(AREA, rel=0.06)


def test_a_higher_neighbour_whose_isotopes_lie_there_is_passed_over():
    heavier_isotopes = 10 * np.r_[SHARE[0, 1:], 0]
    assert sighted((90, 0, heavier_isotopes), (116, 0, SHARE[0])).apex == pytest.approx(116, abs=2)


def test_where_nothing_is_there_is_no_signal():
    seen = sighted((20, 0, SHARE[0]))
    assert (seen.area, seen.height) == (0, 0)
