import numpy as np
import pytest

import warpdiff
from support import drifting_traces, spread


def test_arrays_are_aligned_and_a_planted_difference_is_found():
    runs, times = drifting_traces(0, runs=10, channels=12)
    rt, values = [run.rt for run in runs], [run.values.copy() for run in runs]
    for k in range(5):
        values[k][:, 7] += 2 * np.exp(-0.5 * ((rt[k] - times[k, 0]) / 5) ** 2)
    warps = warpdiff.align_traces(rt, values, method="cpm", iterations=20)
    assert spread(warps, times) < 0.7
    table = warpdiff.compare_traces(rt, values, ["treated"] * 5 + ["control"] * 5, warps=warps)
    called = table[table["q_value"] <= 0.05]
    assert called[["channel", "up_in"]].to_numpy().tolist() == [[7, "treated"]]
    assert called["rt"].iloc[0] == pytest.approx(times[:, 0].mean(), abs=3)


@pytest.mark.parametrize(
    ("times", "trace", "options", "message"),
    [
        ([1, 2, 3, 4], [1, 2, 3], {}, "do not fit"),
        ([1, 2, 2, 4], [1, 2, 3, 4], {}, "each later"),
        ([1, 2, 3, 4], [1, np.nan, 3, 4], {}, "not finite"),
        ([1, 2, 3, 4], [1, 2, 3, 4], {"method": "dwt"}, 'Did you mean "dtw"'),
        ([1, 2, 3, 4], [1, 2, 3, 4], {"iteration": 3}, 'Did you mean "iterations"'),
    ],
)
def test_bad_arrays_are_refused(times, trace, options, message):
    with pytest.raises(warpdiff.InputError, match=message):
        warpdiff.align_traces([times] * 2, [trace] * 2, **options)
