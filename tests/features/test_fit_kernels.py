"""The kernels of the fit equal their references, on compounds that share their centroids."""

from copy import deepcopy

import numpy as np
import pytest

from reference import fit as reference
from warpdiff.features.fit.baseline import FAR, NEAR, find_baselines
from warpdiff.features.fit.model import Model
from warpdiff.features.fit.profile import LANES
from warpdiff.features.fit.refine import refine
from warpdiff.features.fit.search import SHIFTS, shift_evidence
from warpdiff.features.fit.state import Scans, State
from warpdiff.features.fit.xics import IonWindows, Xics, collect_xics, move_xics
from warpdiff.model.runs import Points
from warpdiff.runtime.vectors import BITS

SCANS = 120
ION_MZ = np.array([100.0, 101, 102, 100.004, 101.004, 100.002])
COMPOUND = np.array([0, 0, 0, 1, 1, 2])
HEIGHT = np.float32([90, 40, 2, 30, 12, 6])
ELUTION = np.c_[[50.0, 58, 90], np.log([[3, 4], [4, 4], [3, 5]])]
WINDOW = np.array([[10, 100], [20, 110], [55, SCANS]])
REACH = np.array([NEAR, NEAR, FAR, NEAR, FAR, NEAR])
ORDER = np.argsort(ION_MZ)


@pytest.fixture(scope="module")
def scans():
    time = np.pad(np.arange(SCANS) + 0.3, (0, LANES), "edge")
    recorded = time < 98
    return Scans(*np.float32([time, np.full(len(time), 0.9), recorded]), 0, 1.0, True)


@pytest.fixture(scope="module")
def points(scans):
    """Ions within 0.01 Th make one centroid, and a few stray points lie among them."""
    rng = np.random.default_rng(0)
    moved = ELUTION + rng.normal(0, [1.5, 0.1, 0.1], (3, 3))
    signal = np.array([reference.profile(scans.time[:98], *moved[c]) for c in COMPOUND])
    signal *= HEIGHT[:, None] * rng.lognormal(0, 0.1, signal.shape)
    signal[1] += 3
    is_member = np.rint(ION_MZ) == np.array([[100], [101], [102]])
    summed = is_member @ signal
    mz = is_member @ (signal * ION_MZ[:, None]) / summed
    is_seen = summed > 1
    mz = np.r_[mz[is_seen], rng.choice(ION_MZ, 30) + rng.normal(0, 0.003, 30)]
    scan = np.r_[np.nonzero(is_seen)[1], rng.choice(98, 30, replace=False)]
    intensity = np.float32(np.r_[summed[is_seen], rng.uniform(1, 2, 30)])
    order = np.argsort(mz)
    return Points(mz[order], scan[order], intensity[order])


@pytest.fixture(scope="module")
def windows():
    mz = ION_MZ[ORDER]
    limits = (mz + offset for offset in (-0.003, 0.003, -0.008, 0.008))
    return IonWindows(mz, *limits, np.full(6, 100.0), WINDOW[COMPOUND[ORDER]])


@pytest.fixture(scope="module")
def xics(points, windows):
    padded = np.float32(np.r_[points.scan, [-1] * BITS])
    part = collect_xics(points.mz, padded, points.intensity, windows)
    first = np.r_[0, np.cumsum(np.diff(part.first)[np.argsort(ORDER)])]
    xics = Xics(first, *map(np.empty_like, part[1:]))
    move_xics(part, first[ORDER], xics)
    return xics


@pytest.fixture(scope="module")
def model():
    misfit = np.float32([0, 0.2, 0, 0.05, 0, 0])
    first = np.array([0, 3, 5, 6])
    of_ions = ORDER, COMPOUND, HEIGHT, misfit, np.zeros(6, bool)
    return Model(first, *of_ions, ELUTION, np.full(3, 2.0), np.ones(3, bool))


@pytest.fixture
def state(model, xics, scans):
    state = State.start(model, WINDOW, len(xics.scan))
    find_baselines(model, xics, scans, REACH, state)
    return state


def test_xics_hold_the_nearest_centroids_and_know_which_are_shared(points, windows, xics):
    numbers = set()
    for ion, *window in zip(ORDER, *windows, strict=True):
        own = slice(xics.first[ion], xics.first[ion + 1])
        expected = reference.xic(points, *window)
        assert sorted(xics.scan[own]) == sorted(expected)
        point, *values = np.transpose([expected[scan] for scan in xics.scan[own]])
        np.testing.assert_allclose([xics.intensity[own], xics.foreign[own]], values, 1e-3, 1e-5)
        numbers |= set(zip(point, xics.centroid[own], strict=True))
    assert len(numbers) == len(dict(numbers)) == len(set(xics.centroid)) < len(xics.scan)


def test_baselines(model, xics, scans, state):
    refine(model, xics, scans, state, np.arange(3))
    find_baselines(model, xics, scans, REACH, state)
    expected = [
        reference.baseline(model, xics, scans, state, reach, i) for i, reach in enumerate(REACH)
    ]
    np.testing.assert_allclose(state.baseline, expected, 1e-4, 1e-4)
    assert state.baseline[1] > 2


def test_the_evidence_for_each_shift(model, xics, scans, state):
    refine(model, xics, scans, state, np.arange(3))
    evidence = np.zeros((3, SHIFTS), np.float32)
    shift_evidence(model, xics, scans, state, np.arange(3), 1.7, evidence)
    expected = [reference.shift_evidence(model, xics, scans, state, 1.7, c) for c in range(3)]
    np.testing.assert_allclose(evidence, expected, 1e-3, 1e-3)
    assert evidence.max(axis=1).min() > 1


def test_passes_of_the_fit(model, xics, scans, state):
    expected = deepcopy(state)
    for _ in range(3):
        refine(model, xics, scans, state, np.arange(3))
        reference.refined(model, xics, scans, expected)
    for name, values in state._asdict().items():
        np.testing.assert_allclose(values, getattr(expected, name), 2e-3, 2e-3, err_msg=name)
    np.testing.assert_allclose(state.height, HEIGHT, 0.25)


def test_ions_of_one_compound_that_share_centroids_are_fitted_in_turn(model, xics, scans):
    model = model._replace(first=np.array([0, 5, 6]), elution=ELUTION[[0, 2]])
    model = model._replace(compound=COMPOUND // 2, meets_next=np.arange(6) < 4)
    state = State.start(model, WINDOW[[0, 2]], len(xics.scan))
    expected = deepcopy(state)
    refine(model, xics, scans, state, np.arange(2))
    reference.refined(model, xics, scans, expected)
    np.testing.assert_allclose(state.height, expected.height, 2e-3, 2e-3)
