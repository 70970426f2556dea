"""The kernels that move and group peaks equal their references."""

import numpy as np
import pytest

from reference import features as reference
from warpdiff.features.compounds import link_isotopes
from warpdiff.features.matching import add_rows, climb, match_shapes
from warpdiff.features.partners import APART, coeluting


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_shapes_are_matched_at_each_shift(rng):
    height, shape = (rng.random((2, 20, 65), np.float32) - 0.6).clip(min=0)
    noise = rng.random(20)
    fit = np.empty((20, 13), np.float32)
    energy = (shape.astype(float) ** 2).sum(axis=1)
    match_shapes(height, shape, energy, noise, np.zeros(77, np.float32), fit)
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


def test_coeluting_pairs(rng):
    rows, first = rng.integers(0, 80, (2, 60))
    arguments = rows, first, first + 20, rng.uniform(0, 30, 100), rng.uniform(1, 9, 100).astype("f")
    assert coeluting(*arguments).tolist() == reference.coeluting(*arguments, APART) != []


def test_isotopes_are_linked(rng):
    heavier = np.arange(300) + rng.integers(1, 9, (4, 300))
    heavier[(heavier >= 300) | (rng.random(heavier.shape) < 0.6)] = -1
    heavier[0] = -1
    found = np.array([np.arange(300), [0] * 300, [0] * 300])
    link_isotopes(heavier, *found)
    np.testing.assert_array_equal(found, reference.isotope_patterns(heavier))
