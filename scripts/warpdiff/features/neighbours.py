"""Finds the features that lie near others in m/z and time."""

import numpy as np

from warpdiff.features.table import Features
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.vectors import BITS, lowest_bit, mask_within


def near_in_time(
    features: Features, rows: Ints, mz: Floats, mz_reach: Floats, seconds: Floats
) -> tuple[Ints, Ints]:
    """Return the pairs (n, feature) in which another feature lies near ``mz[n]`` and ``rows[n]``.

    It is within ``mz_reach[n]`` of the first, and within ``seconds[n]`` of the second's time.
    """
    limits = mz - mz_reach, mz + mz_reach
    asked, other = pairs_near(features.mz, features.rt, rows, *limits, seconds.astype(float)).T
    return asked, other


def neighbours(
    features: Features, rows: Ints, mz_reach: Floats, seconds: Floats
) -> tuple[Ints, Ints]:
    """Return each of ``rows`` with every other feature that lies so near it in m/z and time."""
    asked, other = near_in_time(features, rows, features.mz[rows], mz_reach, seconds)
    return rows[asked], other


@kernel
def pairs_near(
    mz: Floats, rt: Floats, rows: Ints, low: Floats, high: Floats, seconds: Floats
) -> Ints:
    """Return the pairs (n, other) in which ``other`` is within ``seconds[n]`` of ``rows[n]``.

    Its ``mz`` is from ``low[n]`` up to ``high[n]``. The search begins at an entry of an index of
    even steps in m/z. A long run has hundreds of features at one m/z, so a block of them is sifted
    at once, by their times in single precision.
    """
    count = len(mz)
    rough = np.empty(count + BITS, np.float32)
    rough[count:].fill(0)
    index = np.empty(count + 1, np.int64)
    index.fill(count)
    per_step = count / (mz[-1] + 1) if count else 0.0
    steps = 0
    for feature in range(count):
        rough[feature] = rt[feature]
        while steps <= min(mz[feature] * per_step, count):
            index[steps] = feature
            steps += 1
    pairs = [0][:0]
    for n in range(len(rows)):
        time = rt[rows[n]]
        for block in range(index[min(max(int(low[n] * per_step), 0), count)], count, BITS):
            if mz[block] >= high[n]:
                break
            near = mask_within(rough, block, time - seconds[n], time + seconds[n])
            while near:
                other = block + lowest_bit(near)
                near &= near - np.uint64(1)
                if other >= count or mz[other] >= high[n]:
                    break
                if other != rows[n] and mz[other] >= low[n] and abs(rt[other] - time) <= seconds[n]:
                    pairs.append(n)
                    pairs.append(other)
    return np.array(pairs).reshape(-1, 2)
