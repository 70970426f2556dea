"""The kernels that move and group peaks equal their references."""

import numpy as np
import pytest

from reference import features as reference
from warpdiff.features.detect.find import describe_peaks
from warpdiff.features.fit.matching import add_rows, climb, match_shapes
from warpdiff.features.group.compounds import link_isotopes
from warpdiff.features.neighbours import pairs_near


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_shapes_are_matched_at_each_shift(rng):
    height, shape = (rng.random((2, 20, 65), np.float32) - 0.6).clip(min=0)
    noise = rng.random(20)
    fit = np.empty((20, 13), np.float32)
    energy = (shape.astype(float) ** 2).sum(axis=1)
    match_shapes(height, shape, energy, noise, fit)
    expected = [reference.shape_fit(*own, 6) for own in zip(height, shape, noise, strict=True)]
    np.testing.assert_allclose(fit, expected, 1e-4, 1e-7)


def test_rows_are_added(rng):
    values = rng.random((30, 9), np.float32)
    source, target = rng.integers(0, 30, (2, 50))
    weight = rng.random(50)
    out, expected = np.ones((2, 30, 9), np.float32)
    add_rows(values, source, target, weight, out)
    np.add.at(expected, target, values[source] * weight[:, None])
    np.testing.assert_allclose(out, expected, 1e-5)


@pytest.mark.parametrize("leap", [0.3, 1e30])
def test_curves_are_climbed(rng, leap):
    curves = rng.random((200, 9), np.float32)
    summits = np.empty(200, np.int64)
    climb(curves, leap, summits)
    assert summits.tolist() == [reference.summit(curve, leap) for curve in curves]


@pytest.mark.parametrize("count", [1, 63, 700])
def test_pairs_that_are_near(rng, count):
    mz = np.sort(rng.choice([100, 100.5, 900], count) + rng.random(count).round(2))
    rt = rng.uniform(0, 30, count).round(1)
    rows = rng.integers(0, count, 200)
    low = rng.choice([-5, 0, 2000, *mz], 200)
    arguments = mz, rt, rows, low, low + rng.choice([0.1, 1, 999], 200), rng.integers(0, 9, 200) / 2
    expected = reference.pairs_near(*arguments)
    assert pairs_near(*arguments).tolist() == expected
    assert len(expected) >= count - 1


def test_peaks_are_described(rng):
    height, shape, weight, *layers = rng.random((6, 9, 65), np.float32)
    shape[:, np.r_[:20, 27, 41:65]] = 0
    weight *= shape > 0
    scans = np.zeros((9, 2), np.float32)
    heights = np.zeros((9, 2, 3), np.float32)
    moments = np.ones((2, 9))
    support = np.array([[20, 41]] * 9)
    describe_peaks(height, np.array(layers), shape, weight, support, 1, scans, heights, moments)
    expected = [
        reference.peak_description(*own) for own in zip(height, shape, weight, *layers, strict=True)
    ]
    np.testing.assert_allclose(np.c_[scans[:, 1], heights[:, 1], moments.T - 1], expected, 1e-5)
    assert not scans[:, 0].any()


def test_isotopes_are_linked(rng):
    heavier = np.arange(300) + rng.integers(1, 9, (4, 300))
    heavier[(heavier >= 300) | (rng.random(heavier.shape) < 0.6)] = -1
    heavier[0] = -1
    found = np.array([np.arange(300), [0] * 300, [0] * 300])
    link_isotopes(heavier, *found)
    np.testing.assert_array_equal(found, reference.isotope_patterns(heavier))
