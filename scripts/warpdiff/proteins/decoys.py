"""False discovery rates from the competition of targets with decoys (Elias and Gygi 2007)."""

import numpy as np

from warpdiff.model.arrays import Bools, Floats


def decoy_q_values(score: Floats, is_decoy: Bools, added: int = 1, decoys_each: int = 1) -> Floats:
    """Return the least (decoys + ``added``) / targets of any list that includes each score.

    A higher score is better, and equal scores enter a list together. The one added decoy makes
    the estimate a bound (Levitsky et al. 2017), but then no list under 1 / q targets reaches q.
    Every target had the chance of ``decoys_each`` decoys.
    """
    levels, level = np.unique(-score, return_inverse=True)
    decoys = np.cumsum(np.bincount(level, is_decoy, len(levels)))
    targets = np.cumsum(np.bincount(level, ~is_decoy, len(levels)))
    rate = (decoys + added) / decoys_each / np.maximum(targets, 1)
    return np.minimum.accumulate(rate[::-1])[::-1].clip(max=1)[level]


def accepted(score: Floats, is_decoy: Bools, max_q: float) -> tuple[Bools, Floats]:
    """Return which entries are in the longest list that keeps ``max_q``, and all q-values.

    If too few entries exist for any list to reach it, as in a purified sample, the list ends
    before the first decoy. Its q-values then show what can be claimed.
    """
    q_value = decoy_q_values(score, is_decoy)
    if (q_value <= max_q).any():
        return q_value <= max_q, q_value
    return score > score[is_decoy].max(initial=-np.inf), q_value
