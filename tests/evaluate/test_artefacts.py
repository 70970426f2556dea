"""What could pass for a marker is flagged or warned of, and its control is not."""

from dataclasses import replace

import numpy as np
import pytest

from cohorts import quantities_of
from warpdiff.evaluate.coverage import coverage_warnings
from warpdiff.model.area_table import AreaTable, Leaks
from warpdiff.normalise.drift import without_drift
from warpdiff.normalise.runs import RunSheet
from warpdiff.results.flags import moves_with_its_time
from warpdiff.results.quality import feature_quality
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options


def test_a_neighbours_change_is_not_taken_for_a_rows_own():
    rng = np.random.default_rng(0)
    areas = np.exp(rng.normal(12, 0.1, (200, 80)))
    areas[[0, 2], :40] *= 4
    areas[1] = areas[1] / 2 + 0.1 * areas[0]
    areas[2] /= 10
    design = Design.plain(range(40), range(40, 80))
    table = AreaTable.plain(areas)
    leaks = Leaks(np.array([1, 2]), np.array([0, 3]), np.array([0.3, 0.3]))
    without, with_leaks = (
        moderated_test(each, design, Options(100)).q_value[:3] <= 0.05
        for each in (table, replace(table, leaks=leaks))
    )
    assert (without.tolist(), with_leaks.tolist()) == ([True] * 3, [True, False, True])


def test_what_no_run_shows_as_a_peak_is_not_tested():
    areas = np.exp(np.random.default_rng(0).normal(12, 0.1, (100, 12)))
    areas[0] = np.repeat([900.0, 1.0], 6)
    table = AreaTable(areas, np.full(100, 1000.0), np.ones(100))
    tested = moderated_test(table, Design.plain(range(6), range(6, 12)), Options(100))
    assert (tested.is_tested[0], tested.q_value[0], tested.score[0]) == (False, 1, 0)


def test_blanks_are_compared_before_the_runs_are_scaled():
    scales = np.array([5, 5, 1, 1, 1, 1, 1.0])
    injected = np.array([[1e6] * 7, [2e5, 2e5, 1e6, 1e6, 1e6, 3e5, 1], [1.0] * 7])
    study = replace(quantities_of(np.log(injected * scales)), scales=scales)
    study = replace(study, pseudo_count=np.full(3, 1e3))
    quality = feature_quality(
        study, [*"AABB", "QC", "QC", "b"], [*["sample"] * 4, "qc", "qc", "blank"]
    )
    assert quality.blank_ratio[:2].tolist() == [1, 0]
    assert quality.detection_rate.tolist() == [1, 1, 0]
    assert quality.flags == ["background", "unstable", "noise, background"]


def test_suppression_is_flagged_only_at_its_time_and_in_its_direction():
    rng = np.random.default_rng(0)
    rt = rng.uniform(0, 300, 400)
    t = rng.normal(size=400) + 6 * (rng.random(400) < 0.3)
    times, signs = np.array([200.0, 200, 100]), np.array([-1, 1, -1])
    assert not moves_with_its_time(rt, np.sign(t), rt, t, 5).any()
    t = np.where(abs(rt - 200) < 6, -6, t)
    assert moves_with_its_time(times, signs, rt, t, 5).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        (slice(None), None),
        (slice(120), "Nothing after"),
        (slice(80, None), "Nothing before"),
        (slice(None, None, 5), "under 3 MS1 scans across a peak"),
    ],
)
def test_runs_with_too_few_scans_are_warned_of(study, kept, message):
    def cut(run):
        return replace(run, run=replace(run.run, rt=run.rt[kept], tic=run.run.tic[kept]))

    runs = [*map(cut, study.runs[:4]), *study.runs[4:]]
    found = list(coverage_warnings(replace(study, runs=runs), range(len(runs))))
    assert [message in text for text in found] == [True] * bool(message)


def test_a_wild_qc_area_bends_no_curve_and_a_failed_qc_run_is_not_counted():
    rng = np.random.default_rng(0)
    order = np.arange(41.0)
    types = ["sample" if k % 4 else "qc" for k in range(41)]
    sheet = RunSheet.plain(41)._replace(types=types, order=order.tolist())
    areas = np.exp(12 + rng.normal(0, 0.03, (300, 41)) + rng.normal(0, 0.01, (300, 1)) * order)
    sound, _ = without_drift(areas, np.zeros(300), sheet)
    areas[0, 40] /= 20
    areas[:, 20] *= rng.lognormal(-1, 1, 300)
    corrected, drift = without_drift(areas, np.zeros(300), sheet)
    ratio = (corrected / sound)[0, np.array(types) == "sample"]
    assert np.ptp(np.log(ratio)) < 0.15
    assert (drift.left_out.tolist(), np.median(drift.qc_cv[1]) < 0.05) == ([20], True)
