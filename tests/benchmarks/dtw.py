"""Multichannel DTW beside dtaidistance's C code, with the same band and cost."""

import numpy as np
from dtaidistance import dtw_ndim

from benchmarks.harness import race, show
from support import drifting_traces
from warpdiff.align.dtw_path import warping_path


def compare(channels, points=3000, reach=200):
    x, y = (run.values for run in drifting_traces(0, 2, channels, points=points)[0])
    theirs = {"window": reach + 1, "use_pruning": False}
    np.testing.assert_allclose(
        warping_path(x, y, reach, 0, 1)[0], dtw_ndim.distance_fast(x, y, **theirs) ** 2
    )
    times = race(
        {
            "ours, with path (s)": lambda: warping_path(x, y, reach, 0, 1),
            "theirs, cost alone (s)": lambda: dtw_ndim.distance_fast(x, y, **theirs),
            "theirs, with path (s)": lambda: dtw_ndim.warping_path(
                x, y, window=reach + 1, use_c=True
            ),
        },
        7,
    )
    ours, cost, path = times.values()
    return (
        {"channels": channels}
        | times
        | {"ratio to cost alone": cost / ours, "ratio with path": path / ours}
    )


def main():
    show([compare(channels) for channels in (4, 24, 400)])
