"""The kernels that sum and group peaks equal their references."""

import numpy as np
import pytest

from reference import features as reference
from warpdiff.features.detect.find import sum_regions
from warpdiff.features.group.compounds import link_isotopes
from warpdiff.features.neighbours import pairs_near
from warpdiff.model.runs import Points


@pytest.fixture
def rng():
    return np.random.default_rng(0)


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


def test_regions_are_summed(rng):
    points = Points(np.sort(rng.random(900)), rng.integers(0, 50, 900), rng.random(900, np.float32))
    clock = np.array([np.arange(50.0), rng.random(50)])
    limits = np.sort(rng.integers(0, 901, (2, 30)), axis=0)
    times = np.sort(rng.uniform(0, 50, (30, 4)))[:, [0, 3, 1, 2]].copy()
    columns = np.array([points.mz, *clock[:, points.scan], points.intensity])
    expected = [
        reference.region_sums(*columns[:, start:stop], *own)
        for start, stop, own in zip(*limits, times, strict=True)
    ]
    np.testing.assert_allclose(sum_regions(points, clock, limits, times).T, expected, 1e-6)


def test_isotopes_are_linked(rng):
    heavier = np.arange(300) + rng.integers(1, 9, (4, 300))
    heavier[(heavier >= 300) | (rng.random(heavier.shape) < 0.6)] = -1
    heavier[0] = -1
    found = np.array([np.arange(300), [0] * 300, [0] * 300])
    link_isotopes(heavier, *found)
    np.testing.assert_array_equal(found, reference.isotope_patterns(heavier))
