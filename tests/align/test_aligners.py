from dataclasses import fields, replace
from importlib import import_module

import numpy as np
import pytest

from support import drifting_traces, spread
from warpdiff.align import scope
from warpdiff.align.coarse import coarse_shifts
from warpdiff.align.path_smoothing import solve_banded
from warpdiff.align.quality import Agreement
from warpdiff.align.registry import METHODS, aligner
from warpdiff.align.task import Task
from warpdiff.model.traces import Traces, consensus
from warpdiff.model.warp import Warp, centred
from warpdiff.study.schema import load_schema

TASK = Task(peak_width=12, max_shift=70)
every_method = pytest.mark.parametrize("method", METHODS)


def task_of(method, task=TASK):
    """The HB-CPM's warps settle long before its chains pass their check."""
    return replace(task, options={"sweeps": 200, "max_sweeps": 200}) if method == "hbcpm" else task


@every_method
@pytest.mark.parametrize("seed", [0, 1])
def test_a_known_drift_is_removed(method, seed):
    runs, times = drifting_traces(seed)
    warps = scope.align_group(aligner(method), runs, task_of(method), coarse=True)
    assert spread(warps, times) < 0.7 < 5 < spread([Warp.identity(run.rt) for run in runs], times)
    assert all((np.diff(warp.aligned) > 0).all() for warp in warps)
    np.testing.assert_allclose(warps[0](times[0]), times.mean(axis=0), atol=4)


@every_method
def test_no_offset_is_left_between_classes(method):
    runs, times = drifting_traces(2, runs=6)
    runs[3:], times[3:] = [Traces(run.rt + 30, run.values) for run in runs[3:]], times[3:] + 30
    own = [
        w
        for part in (runs[:3], runs[3:])
        for w in scope.align_group(
            aligner(method), part, replace(task_of(method), draft=True), True
        )
    ]
    warps = scope.merge_groups(
        aligner(method), runs, own, [[0, 1, 2], [3, 4, 5]], task_of(method), True
    )
    aligned = np.array([warp(own) for warp, own in zip(warps, times, strict=True)])
    assert abs(np.mean(aligned[:3]) - np.mean(aligned[3:])) < 0.2


@every_method
def test_runs_that_are_aligned_stay_where_they_are(method):
    runs, times = drifting_traces(3, drift=0)
    for warp in scope.align_group(aligner(method), runs, task_of(method), coarse=True):
        assert np.abs(warp(times[0]) - times[0]).max() < 0.75


@every_method
def test_runs_may_differ_in_length_and_rate_and_have_gaps(method):
    runs, times = drifting_traces(4)
    kept = [
        np.arange(400),
        np.arange(0, 400, 2),
        np.arange(375),
        np.arange(20, 400),
        np.r_[0:200, 206:400],
    ]
    runs = [Traces(run.rt[rows], run.values[rows]) for run, rows in zip(runs, kept, strict=True)]
    assert (
        spread(scope.align_group(aligner(method), runs, task_of(method), coarse=True), times) < 0.8
    )


@every_method
def test_flat_and_tiny_runs_give_valid_warps(method):
    for points in (2, 5, 60):
        runs = [Traces(np.arange(points) + 0.1 * k, np.zeros((points, 2))) for k in range(3)]
        warps = scope.align_group(aligner(method), runs, task_of(method, Task(4, 10)), coarse=True)
        assert all(np.isfinite(warp.aligned).all() for warp in warps)


@pytest.mark.parametrize("method", [name for name in METHODS if not METHODS[name].landmarks])
def test_the_schema_and_the_code_have_the_same_defaults(method):
    rules = load_schema("config")["properties"]["align"]["properties"][method]["properties"]
    options = import_module(METHODS[method].module).Options
    assert {f.name: f.default for f in fields(options)} == {
        key: rule["default"] for key, rule in rules.items()
    }


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("cpm", {"path": "viterbi", "temperature": 1, "warp_smoothing": 0, "start": "c"}),
        ("dtw", {"template": "c", "max_slope": None}),
    ],
)
def test_other_options_align_too(method, options):
    runs, times = drifting_traces(5)
    assert spread(aligner(method)(runs, replace(TASK, options=options, names="abcde")), times) < 0.8


def test_the_dtw_template_does_not_move():
    runs, _ = drifting_traces(5)
    warp = aligner("dtw")(runs, replace(TASK, options={"template": "c"}, names="abcde"))[2]
    np.testing.assert_allclose(warp.aligned, warp.rt, atol=1e-6)


def test_a_large_study_aligns_in_batches(monkeypatch):
    monkeypatch.setattr(scope, "_AT_ONCE", 3)
    runs, times = drifting_traces(6, runs=8)
    assert spread(scope.align_group(aligner("cpm"), runs, TASK, coarse=True), times) < 0.7


def test_a_follower_is_aligned_and_noise_is_left_alone():
    runs, times = drifting_traces(7)
    noise = Traces(runs[0].rt, np.random.default_rng(0).normal(size=runs[0].values.shape))
    moved, still = scope.follow(aligner("cpm"), [runs[1], noise], consensus(runs[:1]), TASK)
    assert np.median(np.abs(moved(times[1]) - times[0])) < 0.7
    np.testing.assert_array_equal(still.aligned, still.rt)


def test_a_run_that_aligned_badly_is_flagged():
    runs, _ = drifting_traces(8, runs=6, drift=0)
    warps = [Warp(run.rt, run.rt + 15 * (k == 2)) for k, run in enumerate(runs)]
    assert np.flatnonzero(Agreement.of(runs, warps, range(6)).is_poor).tolist() == [2]


def test_the_coarse_shift_matches_centres_of_mass():
    rt = np.arange(300.0)
    runs = [Traces(rt, np.exp(-(((rt - at) / 9) ** 2))[:, None]) for at in (130, 150, 180)]
    np.testing.assert_allclose([warp(0) for warp in coarse_shifts(runs)], [20, 0, -30], atol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_any_path_becomes_a_strictly_increasing_warp_with_an_inverse(seed):
    rng = np.random.default_rng(seed)
    rt = np.cumsum(rng.uniform(0.1, 3, 50))
    for warp in centred([Warp.through(rt, np.round(rt + rng.normal(0, 9, 50))) for _ in range(3)]):
        assert (np.diff(warp.aligned) > 0).all()
        np.testing.assert_allclose(warp.inverse(warp(rt - 20)), rt - 20, atol=1e-6)


def test_the_banded_solver_equals_a_dense_one():
    rng = np.random.default_rng(0)
    bands, right = rng.uniform(-1, 1, (3, 12)) + np.array([[6], [0], [0]]), rng.normal(size=12)
    dense = np.diag(bands[0]) + sum(
        np.diag(bands[n, :-n], side * n) for n in (1, 2) for side in (1, -1)
    )
    np.testing.assert_allclose(solve_banded(bands, right.copy()), np.linalg.solve(dense, right))
