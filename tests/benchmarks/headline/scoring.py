"""Counts any pipeline's true and false compounds against a table of true ions."""

import numpy as np
import pandas as pd

_SEARCHED = 20.0  # A pipeline's clock is taken to be within so many seconds of the true one.
_FEWEST_ANCHORS = 100


def on_true_clock(times, features, truth):
    """Return a pipeline's ``times`` on the runs' mean clock, as most keep that of one run.

    The offset is a running median over its ``features`` that fit exactly one true ion.
    """
    by_mz = truth.sort_values("mz").assign(true_rt=lambda table: table["rt"])
    gaps = np.diff(by_mz["mz"], prepend=0, append=np.inf)
    lone = by_mz[np.minimum(gaps[:-1], gaps[1:]) > 2 * by_mz["mz_reach"]]
    lone = lone[["mz", "mz_reach", "true_rt"]].assign(true_mz=lone["mz"])
    found = features[["mz", "rt"]].astype(float).sort_values("mz")
    pairs = pd.merge_asof(found, lone, on="mz", direction="nearest").sort_values("rt")
    offset = pairs["true_rt"] - pairs["rt"]
    is_anchor = (abs(pairs["mz"] - pairs["true_mz"]) < pairs["mz_reach"]) & (
        abs(offset) < _SEARCHED
    )
    if is_anchor.sum() < _FEWEST_ANCHORS:
        return times
    smooth = offset[is_anchor].rolling(51, min_periods=1, center=True).median()
    return times + np.interp(times, pairs["rt"][is_anchor], smooth)


def count_calls(calls, features, truth):
    """Return the numbers of true and of false compounds among ``calls`` (mz, rt, up_in).

    A call is true if it lies on any ion of a marker, in the right direction. Other calls count once
    for each compound that they lie on, and each for itself where there is none. So a pipeline that
    lists a compound's ions singly is neither helped nor harmed by that.
    """
    times = on_true_clock(calls["rt"].to_numpy(), features, truth)
    true = set()
    false = set()
    for number, (mz, rt, up_in) in enumerate(zip(calls["mz"], times, calls["up_in"], strict=True)):
        is_near = abs(truth["mz"] - mz) <= truth["mz_reach"]
        near = truth[is_near & (abs(truth["rt"] - rt) <= truth["rt_reach"])]
        markers = near[near["up_in"] == up_in]
        ions = markers if len(markers) else near
        compound = ions["compound"][abs(ions["rt"] - rt).idxmin()] if len(ions) else -1 - number
        (true if len(markers) else false).add(compound)
    return len(true), len(false)
