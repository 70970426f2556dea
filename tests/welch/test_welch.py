from dataclasses import replace

import numpy as np
import pytest

from reference import detect as reference
from support import unaligned
from warpdiff.binning.collect import collect
from warpdiff.model.runs import MzGrid, Scan
from warpdiff.model.warp import Warp
from warpdiff.signal import tiles
from warpdiff.signal.smoothing import choose_smoothing
from warpdiff.stats.design import Design
from warpdiff.welch.spatial_t import Filter, Options, welch_test
from warpdiff.welch.summit_null import null_counts, q_values

RT, MZ = np.arange(80.0), np.r_[100:140, 150:190] + 0.5


def study_of(maps):
    study = unaligned(
        [collect(Scan(rt, MZ, scan) for rt, scan in zip(RT, run.T, strict=True)) for run in maps],
        width=1,
    )
    runs = [replace(run, grid=MzGrid(1.0)) for run in study.runs]
    return replace(study, runs=runs, scales=np.ones(len(maps)), peak_width=5.0)


def dense(maps):
    """With the empty bins between and around the ions."""
    full = np.zeros((len(maps), 110, len(RT)))
    full[:, MZ.astype(int) - 90] = maps
    return full


@pytest.fixture
def maps():
    return np.random.default_rng(0).exponential(100, (7, len(MZ), len(RT)))


def test_tiles_equal_the_published_statistic(maps, monkeypatch):
    monkeypatch.setattr(tiles, "_CELLS", 1)
    design, options = (
        Design.plain(range(3), range(3, 7)),
        Options(Filter(5, 3), Filter(7, 3), permutations=0),
    )
    regions = welch_test(study_of(maps), design, options).regions.strongest(40)
    t = reference.spatial_welch(dense(maps), design.first, (5, 3), (7, 3))
    row, time = reference.summits(t, 5, 1, 0.25).T[:2]
    np.testing.assert_allclose(
        regions.statistic, sorted(t[row, time], key=lambda v: -abs(v))[:40], rtol=1e-3
    )


def test_a_tile_is_the_run_interpolated_along_its_warp(maps):
    study = study_of(maps)
    study = replace(
        study, warps=[Warp(RT, RT + 3 * np.sin(np.pi * RT / 79) * k / 3) for k in range(7)]
    )
    expected = np.interp(study.times, study.warps[5](RT), maps[5, 2])
    np.testing.assert_allclose(
        tiles.Tiles(study).read(np.array([100, 102]))[5, 1], expected, rtol=1e-4
    )


def test_tvd_equals_its_definition(maps):
    found = choose_smoothing(study_of(maps), [[0, 1, 2], [3, 4, 5, 6]], [1, 5], [1, 3])
    for seconds, bins, tvd in zip(found.time_width, found.mz_width, found.tvd, strict=True):
        by_class = [
            reference.total_variation(part, int(seconds), bins)
            for part in (dense(maps)[:3], dense(maps)[3:])
        ]
        assert tvd == pytest.approx(np.mean(by_class), rel=1e-4)


def test_more_misalignment_calls_for_more_smoothing():
    def chosen(jitter):
        rng = np.random.default_rng(1)
        apex = rng.uniform(20, 60, len(MZ)) + rng.normal(0, jitter, (6, len(MZ)))
        found = choose_smoothing(
            study_of(1 + 1e4 * np.exp(-0.5 * ((RT - apex[..., None]) / 1.5) ** 2)), [range(6)]
        )
        return found.time_width[found.chosen], found.mz_width[found.chosen]

    assert chosen(0) == (1, 1)
    assert chosen(1.2)[0] >= 5


def test_a_null_summit_counts_only_where_the_true_labels_are_no_higher():
    counts = null_counts(np.array([4.0, 4.0, 9.0]), np.array([2.0, 30.0, 3.0]))
    q = q_values(np.array([30.0, 5.0, 3.5, 1.0]), np.ones(4, bool), 100 * counts, 100)
    np.testing.assert_allclose(q, [0.01, 1 / 2, 2 / 3, 1])
