"""Vectors compute what NumPy does, and touch nothing beyond their lanes."""

import numba
import numpy as np
import pytest

from warpdiff.runtime.vectors import BITS, load, lowest_bit, mask_within, positive, store, total


@pytest.mark.parametrize("lanes", [1, 8, 31, 65])
def test_arithmetic(lanes):
    @numba.njit
    def compute(values, out):
        one = load(values, 3, lanes)
        other = load(values, 100, lanes)
        one += other * np.float32(2)
        store(out, 1, positive(one - np.float32(1)) * other / (other + np.float32(1)))
        return total(one)

    values = np.random.default_rng(0).random((2, 100), np.float32)
    out = np.zeros(lanes + 2, np.float32)
    other = values[1, :lanes]
    one = values[0, 3 : 3 + lanes] + 2 * other
    assert compute(values, out) == pytest.approx(one.sum(), rel=1e-6)
    np.testing.assert_allclose(out, [0, *((one - 1).clip(0) * other / (other + 1)), 0], 1e-6, 1e-6)


def test_a_mask_lists_the_numbers_within_its_limits():
    @numba.njit
    def listed(values):
        mask = mask_within(values, 5, 3, 6)
        return [lowest_bit(mask >> np.uint64(n) << np.uint64(n)) for n in range(BITS)]

    values = np.random.default_rng(0).integers(0, 10, 5 + BITS).astype(np.float32)
    within = np.flatnonzero((values[5:] >= 3) & (values[5:] <= 6))
    assert sorted(set(listed(values)) - {BITS}) == within.tolist()


def test_an_array_with_gaps_is_refused():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda values: total(load(values, 0, 8)))(np.zeros(16, np.float32)[::2])
