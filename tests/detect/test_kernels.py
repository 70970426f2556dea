import numpy as np
import pytest

from reference import detect as reference
from warpdiff.detect import patches
from warpdiff.detect.convolve import hamming_smooth
from warpdiff.detect.fdr import LOWEST
from warpdiff.detect.permute import Statistic, all_labellings
from warpdiff.detect.regions import Picture, Regions, summits
from warpdiff.detect.welch import welch_t
from warpdiff.detect.windows import Windows
from warpdiff.filters import gaussian


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(("points", "bins"), [(1, 1), (7, 1), (5, 3), (41, 5)])
def test_hamming_smoothing(rng, points, bins):
    values = rng.random((6, 30))
    np.testing.assert_allclose(
        hamming_smooth(values, points, bins), reference.hamming_smooth(values, points, bins)
    )


def test_welch_t(rng):
    values, first = rng.random((7, 4, 20), np.float32), np.arange(7) < 3
    np.testing.assert_allclose(
        welch_t(values, first), reference.welch_t(values, first), rtol=1e-4, atol=1e-5
    )


def test_welch_t_is_safe_without_variance():
    values = np.array([[0, 5, 5], [0, 5, 5], [0, 5, 0], [0, 5, 0]], np.float32)[:, None]
    t = welch_t(values, np.arange(4) < 2)[0]
    assert t[0] == t[1] == 0
    assert 100 < t[2] < np.inf


@pytest.mark.parametrize("rows", [0, 1])
def test_summits(rng, rows):
    statistic = reference.hamming_smooth(rng.normal(size=(9, 80)), 9, 1)
    np.testing.assert_array_equal(
        summits(statistic, 3, rows, 0.2), reference.summits(statistic, 3, rows, 0.2)
    )


def test_a_plateau_is_one_region():
    assert summits(np.array([[0.0, 2, 2, 2, 0], [0, 2, 2, 2, 0]]), 1, 1, 1).tolist() == [
        [0, 1, 1, 3]
    ]


def test_the_picture_keeps_extremes(rng):
    statistic, mz, rt = rng.normal(size=(40, 50)), rng.uniform(0, 5, 40), rng.uniform(0, 5, 50)
    picture = Picture.blank([0, 600], [0, 600])
    picture.draw(mz, rt[None], statistic)
    np.testing.assert_allclose(
        picture.values,
        reference.extremes((600, 600), mz.astype(int), rt.astype(int), statistic),
        rtol=1e-6,
    )


def test_distinct_regions(rng):
    rt, mz = rng.uniform(0, 100, 200), rng.uniform(0, 10, 200)
    regions = Regions(rng.normal(size=200), rt, rt - rng.uniform(0, 9, 200), rt + 2, mz, mz + 1)
    np.testing.assert_array_equal(regions.distinct(4).rt, rt[reference.distinct(regions, 4)])


@pytest.mark.parametrize("labellings", [1, 270])
def test_the_fused_kernel(rng, labellings):
    free = rng.normal(size=(24, 5, 30)).astype(np.float32) * np.linspace(
        0.01, 1, 30, dtype=np.float32
    )
    offset, core = rng.uniform(0.05, 0.1, (24, 30)).astype(np.float32), rng.random((30, 24)) < 0.8
    directions = rng.normal(size=(5, labellings))
    how = Statistic(
        (directions / np.linalg.norm(directions, axis=0)).astype(np.float32), 0.2, 0.15, 3
    )
    observed, null = all_labellings(free.transpose(2, 0, 1).copy(), offset.T.copy(), core, how)
    expected = reference.moderated_t(free, offset, how)
    np.testing.assert_allclose(observed, expected[0], atol=1e-4)
    np.testing.assert_allclose(
        np.sort(null, axis=0),
        np.sort(reference.null_summits(expected, core, 3, LOWEST), axis=0),
        atol=1e-4,
    )


def test_the_cutting_of_patches(rng):
    slot, scan = rng.integers(0, 200, 900, np.int32), rng.integers(0, 100, 900).astype(np.uint16)
    intensity, nearest = (
        rng.exponential(9, 900).astype(np.float32),
        np.r_[-1, -1, 0:98].astype(np.int32),
    )
    pooled = np.zeros((4, 200), np.float32)
    patches._pool(slot, scan, intensity, nearest, pooled)
    np.testing.assert_allclose(
        pooled, reference.pooled_spectrum(slot, nearest[scan], intensity, (4, 200)), rtol=1e-5
    )
    label, found = patches._cut_at_valleys(pooled[:3], gaussian(2), 25)
    assert found.tolist() == [
        list(hill) for hill in reference.hills(pooled[:3], gaussian(2), 25, 7)
    ]
    counts = np.zeros((len(found), patches.CORE + 8), np.int32)
    patches._count(slot, scan, nearest, label, counts)
    assert patches._busiest(counts).tolist() == [
        reference.busiest(slot, nearest[scan], *hill, 4) for hill in found
    ]


def test_patches_hold_the_smoothed_signal(study):
    grid = patches.PatchGrid(study, 2.0, 3)
    cut = grid.cut(*grid.tiles()[15], range(12))
    assert len(cut.block) > 3
    for values, block, low, high in zip(*cut, strict=True):
        expected = reference.smoothed_trace(
            study, 4, low, high, reference.patch_times(grid, block), 2.0
        )
        np.testing.assert_allclose(values[4][1:-1], expected[1:-1], atol=1e-3 * expected.max() + 20)


def test_windows_hold_the_smoothed_signal(study):
    windows, low, rt = Windows(study), np.array([700.0, 400.0]), np.array([150.0, 100.0])
    traces, weighted = windows.read(2, low, low + 50, rt)
    for trace, start, times in zip(traces, low, windows.times(rt), strict=True):
        np.testing.assert_allclose(
            trace,
            reference.smoothed_trace(study, 2, start, start + 50, times, windows.step / 2),
            rtol=1e-3,
            atol=1,
        )
    assert ((weighted >= 0) & (weighted <= 50 * traces)).all()
