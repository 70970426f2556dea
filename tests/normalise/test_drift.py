from types import SimpleNamespace

import numpy as np
import pytest

import cohorts
from warpdiff.normalise.drift import without_drift
from warpdiff.normalise.factors import standard_factors
from warpdiff.normalise.run_order import is_confounded
from warpdiff.normalise.runs import RunSheet
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options

RUNS = 41
ORDER = np.arange(RUNS, dtype=float)
IS_QC = ORDER % 5 == 0
MIXED, BLOCKS = ORDER % 2 == 0, ORDER < 20


def study(drift, batches=1):
    """The true log areas, and those measured. A batch has a level and a curve of its own."""
    rng, batch = np.random.default_rng(0), (ORDER * batches // RUNS).astype(int)
    true = cohorts.levels(rng, 600) + cohorts.noise(rng, 600, RUNS, 0.2) * ~IS_QC
    slope, bend, level = rng.normal(0, drift, (3, 600, batches))[..., batch]
    along = ORDER * batches / RUNS % 1 - 0.5
    response = slope * along + bend * along**2 + level * (batches > 1)
    return true, true + response + rng.normal(0, 0.05, true.shape), list(map(str, batch))


def corrected(logs, batches, first=MIXED, qc=IS_QC):
    sheet = RunSheet.plain(RUNS)._replace(
        order=ORDER.tolist(),
        batches=batches,
        types=np.where(qc, "qc", "sample").tolist(),
        classes=list(map(str, first)),
    )
    areas, drift = without_drift(np.exp(logs), np.ones(len(logs)), sheet)
    return SimpleNamespace(areas=areas, drift=drift)


def error(logs, true):
    return np.median((logs - true).std(axis=1))


@pytest.mark.parametrize("batches", [1, 2])
def test_qc_runs_remove_the_drift_of_each_batch(batches):
    true, logs, names = study(1.0, batches)
    found = corrected(logs, names)
    assert found.drift.source == ["qc"] * batches
    assert error(np.log(found.areas), true) < error(logs, true) / 3
    before, after = np.median(found.drift.qc_cv, axis=1)
    assert 0.05 < after < before / 2  # held out, so never below the noise


def test_without_drift_next_to_nothing_is_changed():
    _, logs, names = study(0.0)
    assert error(np.log(corrected(logs, names).areas), logs) < 0.005


def test_samples_serve_only_if_their_order_is_mixed():
    true, logs, names = study(1.0)
    found = corrected(logs, names, qc=ORDER < 0)
    assert found.drift.source == ["samples"]
    assert error(np.log(found.areas), true) < error(logs, true) / 2
    assert corrected(logs, names, BLOCKS, ORDER < 0).drift.source == ["none"]


def test_drift_that_goes_with_the_classes_makes_no_call():
    _, logs, names = study(1.0)
    design = Design.plain(*(np.flatnonzero(side & ~IS_QC).tolist() for side in (BLOCKS, ~BLOCKS)))
    result = corrected(logs, names, BLOCKS)
    table = cohorts.table_of(np.log(result.areas)).with_drift(result.drift)
    found = moderated_test(table, design, Options(200))
    assert not (found.q_value <= 0.05).any()


def test_confounding_with_order_is_judged_within_batches():
    one, halves = np.zeros(RUNS, int), ORDER % 20 < 10
    assert is_confounded(ORDER, BLOCKS[:, None] * 1.0, one)
    assert not is_confounded(ORDER, MIXED[:, None] * 1.0, one)
    assert is_confounded(ORDER[:40], halves[:40, None] * 1.0, BLOCKS[:40] * 1)


def test_one_bad_standard_does_not_move_a_run():
    areas = np.outer([10.0, 200, 3000], [1, 2, 4, 0])
    areas[0, 0] *= 9
    np.testing.assert_allclose(
        standard_factors(areas, [0, 1, 2]) * [1, 2, 4, 1], [2, 2, 2, np.nan], 0.5
    )
    assert standard_factors(areas[1:], [0, 1, 2])[:3] == pytest.approx([2, 1, 0.5])


@pytest.mark.parametrize("failed", [[0], [20], [0, 5], [40]])
def test_failed_qc_injections_are_left_out(failed):
    true, logs, names = study(1.0)
    logs[::2, failed] = -5
    found = corrected(logs, names)
    assert found.drift.left_out.tolist() == failed
    assert error(np.log(found.areas[:, ~IS_QC]), true[:, ~IS_QC]) < 0.11


@pytest.mark.parametrize("qc", [IS_QC, ORDER % 13 == 0, (ORDER < 5) | (ORDER % 13 == 0), ORDER < 0])
def test_steep_drift_is_no_failure_however_the_qc_runs_are_spaced(qc):
    true, logs, names = study(2.0)
    same = logs - (true - true[:, :1]) * qc
    assert len(corrected(same, names, qc=qc).drift.left_out) == 0
