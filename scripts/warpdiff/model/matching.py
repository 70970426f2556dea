"""Pairs places with the peaks that lie near them in m/z and time."""

import numpy as np

from warpdiff.model.arrays import Floats, Ints, largest_of_groups, ranges


def near_in_mz(peak_mz: Floats, mz: Floats, tolerance: Floats) -> tuple[Ints, Ints]:
    """Return every pair (query, peak) whose m/z differ by less than the query's tolerance.

    ``peak_mz`` is (peak,). ``mz`` and ``tolerance`` are (query,), in Th.
    """
    order = np.argsort(peak_mz, kind="stable")
    query, place = ranges(*peak_mz[order].searchsorted((mz - tolerance, mz + tolerance)))
    return query, order[place]


def nearest_of(query: Ints, peak: Ints, distance: Floats, queries: int) -> Ints:
    """Return the peak at the least distance from each query, or -1 where it has no pair.

    ``query``, ``peak`` and ``distance`` are (pair,). A pair at infinite distance does not count.
    """
    pairs = np.flatnonzero(np.isfinite(distance))
    pairs = pairs[largest_of_groups(query[pairs], -distance[pairs])]
    nearest = np.full(queries, -1)
    nearest[query[pairs]] = peak[pairs]
    return nearest
