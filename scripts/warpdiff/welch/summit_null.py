"""q-values from the summits that relabelled data give.

A real difference also makes high summits under relabellings that resemble the true one, which would
swell the null. So, as in step-down testing (Westfall and Young 1993), a null summit counts against
a threshold only if the true labels put that place no higher than the threshold.
"""

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.stats import false_calls

LOWEST = 2.5  # a summit below this is never a discovery, and is not counted
_RATIO = 1.005
_LEVELS = 1400


def _level(height: Floats) -> Ints:
    steps = np.log(np.maximum(height, LOWEST).astype(np.float64) / LOWEST) / np.log(_RATIO)
    return np.minimum(steps.astype(np.int64), _LEVELS - 1)


def null_counts(null: Floats, observed: Floats) -> Ints:
    """How many null summits count against each threshold. Counts from different tiles add up.

    ``observed`` is the highest true |statistic| around each summit of height ``null``.
    """
    low = _level(observed)
    high = _level(null)
    counted = low <= high
    changes = np.bincount(low[counted], minlength=_LEVELS + 1)
    changes -= np.bincount(high[counted] + 1, minlength=_LEVELS + 1)
    return np.cumsum(changes)[:_LEVELS]


def q_values(scores: Floats, new: Bools, counts: Ints, labellings: int) -> Floats:
    """The least false discovery rate of any list that includes each of the descending ``scores``.

    Only the entries marked ``new`` add to the length of a list.
    """
    if labellings == 0:
        return np.full(len(scores), np.nan)
    # Where a summit ties with its neighbour, the true labels may go uncounted.
    expected = np.maximum(counts[_level(scores)], 1) / labellings
    return false_calls.q_values(scores, np.where(scores >= LOWEST, expected, np.inf), new)
