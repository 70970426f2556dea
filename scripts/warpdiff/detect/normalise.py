"""Scales runs to each other in a way that changed ions cannot pull, even if they are many."""

import numpy as np

from warpdiff.arrays import Floats

_FEWEST = 8  # features; with fewer, one marker would move the scale
_STEADY = 0.4  # of the features; it leaves room for half of them to change
_ROUNDS = 12


def size_factors(logs: Floats, samples: list[int]) -> Floats:
    """What to multiply each run by, from the (feature, run) log areas of clear features.

    A changed ion varies more across the ``samples`` than others do, whatever the labels are. So
    the runs are matched on the steadiest ions, which are chosen anew in each round.
    """
    if len(logs) < _FEWEST:
        return np.ones(logs.shape[1])
    apart = logs - logs[:, samples].mean(axis=1, keepdims=True)
    offset = np.median(apart, axis=0)
    for _ in range(_ROUNDS):
        spread = (apart - offset)[:, samples].std(axis=1)
        offset = np.median(apart[spread <= np.quantile(spread, _STEADY)], axis=0)
    return np.exp(np.median(offset[samples]) - offset)
