import itertools

import numpy as np
import pytest

from reference import detect as reference
from reference import features
from warpdiff.features.detect.local_maxima import (
    Criteria,
    find_local_maxima,
    profiles,
    remove_peaks,
)
from warpdiff.features.detect.pooled import SLOTS, count_recurring
from warpdiff.model.filters import gaussian, hamming
from warpdiff.signal.convolve import (
    filtered,
    hamming_smooth,
    row_baselines,
    smooth_and_thin,
)
from warpdiff.signal.smoothing import distance_to_partners
from warpdiff.signal.windows import Windows
from warpdiff.welch.regions import Regions, summits
from warpdiff.welch.spatial_t import highest_t, welch_t
from warpdiff.welch.whole_signal import Picture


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


@pytest.mark.parametrize("count", [2, 3, 4])
def test_no_labelling_exceeds_the_highest_t(rng, count):
    values = (rng.random((6, 5, 40)) * (rng.random((6, 5, 40)) < 0.6)).astype(np.float32)
    splits = (np.isin(range(6), chosen) for chosen in itertools.combinations(range(6), count))
    highest = np.max([np.abs(welch_t(values, first)) for first in splits], axis=0)
    assert (highest <= 1.0001 * highest_t(values, count)).all()
    if count == 3:
        np.testing.assert_allclose(highest, highest_t(values, count), rtol=1e-3)


def test_total_variation_kernel(rng):
    smoothed, maps = rng.random((2, 4, 6, 20), np.float32)
    ours = distance_to_partners(smoothed, hamming(3).astype(np.float32), maps, 2, np.empty(20, "f"))
    wider = np.array([reference.hamming_smooth(each, 1, 3) for each in smoothed])
    expected = sum(np.abs(wider - np.roll(maps, -step, axis=0)).sum() for step in (1, 2))
    assert ours == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("shape", [(9, 40), (2, 3), (1, 1)])
def test_gaussian_smoothing_and_baselines(rng, shape):
    values = rng.random(shape)
    for axis in (0, 1):
        np.testing.assert_allclose(
            filtered(values, gaussian(2.1), axis, True),
            reference.gaussian_smooth(values, 2.1, axis),
        )
    thinned = reference.gaussian_smooth(values, 2.1, 1)[:, ::3]
    np.testing.assert_allclose(smooth_and_thin(values, 2.1), thinned)
    for reach in (1, 5, 8):
        np.testing.assert_array_equal(
            row_baselines(values, reach), reference.opening(values, reach)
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


def test_recurring_points(rng):
    slot, scan = np.sort(rng.integers(0, 200, 400)), rng.integers(0, 30, 400).astype(np.int32)
    counts = np.zeros(200, np.int64)
    count_recurring(slot, scan, np.full(34, -SLOTS - 1), 0, counts)
    np.testing.assert_array_equal(counts, features.recurring(slot, scan, 200, SLOTS))
    assert 50 < counts.sum() < 350


def test_peaks_and_their_profiles(rng):
    height = reference.hamming_smooth(rng.exponential(size=(30, 90)) ** 3, 7, 3).astype(np.float32)
    base, noise = (rng.uniform(0, top, height.shape).astype(np.float32) for top in (30, 2))
    criteria = Criteria(4.0, 0.3, 0.9, 5, 2.0, 0.8, 0.1, 12)
    found = find_local_maxima(height, base, noise, criteria)
    assert len(found) > 15
    np.testing.assert_allclose(found, features.peaks(height, base, noise, criteria), rtol=1e-5)
    peaks = found[:, :6].astype(np.int64)
    np.testing.assert_allclose(
        profiles(height, peaks, 12), features.profiles(height, peaks, 12), rtol=1e-5
    )


def test_windows_hold_the_smoothed_signal(study):
    windows, low, rt = Windows.of_peaks(study), np.array([700.0, 400.0]), np.array([150.0, 100.0])
    traces, weighted = windows.read(2, low, low + 50, rt)
    for trace, start, times in zip(traces, low, windows.times(rt), strict=True):
        np.testing.assert_allclose(
            trace,
            reference.smoothed_trace(study, 2, start, start + 50, times, windows.step / 2),
            rtol=1e-3,
            atol=1,
        )
    assert ((weighted >= 0) & (weighted <= 50 * traces)).all()


def test_removed_peaks_give_up_their_intensity_once(rng):
    base, root = np.sort(rng.random((2, 8, 30), np.float32), axis=0)
    peaks = np.array([[2, 5, 1, 3, 2, 9], [3, 8, 2, 5, 7, 29]])
    expected = features.levelled(peaks, base, root)
    taken = np.zeros_like(root)
    remove_peaks(peaks, base, root, taken)
    np.testing.assert_allclose([root, taken], expected, atol=1e-6)
