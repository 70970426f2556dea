"""Pairs places with the peaks that lie near them in m/z and time."""

import numpy as np

from warpdiff.model.arrays import Floats, Ints, largest_of_groups, ranges


def near_in_mz(sorted_mz: Floats, mz: Floats, tolerance: Floats) -> tuple[Ints, Ints]:
    """Return every pair (query, peak) whose m/z differ by less than the query's tolerance.

    ``sorted_mz`` is (peak,), in rising order. ``mz`` and ``tolerance`` are (query,), in Th.
    """
    return ranges(*sorted_mz.searchsorted((mz - tolerance, mz + tolerance)))


def nearest_of(query: Ints, peak: Ints, distance: Floats, queries: int) -> Ints:
    """Return the peak at the least distance from each query, or -1 where it has no pair.

    ``query``, ``peak`` and ``distance`` are (pair,). A pair at infinite distance does not count.
    """
    pairs = np.flatnonzero(np.isfinite(distance))
    pairs = pairs[largest_of_groups(query[pairs], -distance[pairs])]
    nearest = np.full(queries, -1)
    nearest[query[pairs]] = peak[pairs]
    return nearest
