"""Joins the scans of m/z windows that take turns into one spectrum for each cycle."""

from collections.abc import Iterator, Sequence

import numpy as np

from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan
from warpdiff.model.scan_windows import WindowCycle

_MASS_DEFECT = 0.75  # Th; few ions lie so far above a whole number


def stitched(scans: Sequence[Scan], cycle: WindowCycle) -> Iterator[Scan]:
    """Yield one spectrum for each cycle of the centroided ``scans``, at their mean time.

    The scans are in order of time. Where two windows overlap, each gives the half that is nearer
    its own middle, so that no ion counts twice. An incomplete first or last cycle is left out.
    """
    order = np.argsort(cycle.limits[:, 0])
    rank = np.argsort(order)[cycle.window]
    seams = _seams(cycle.limits[order])
    # Cycles begin at the lowest window, so that all runs agree wherever their files begin.
    place = (cycle.window - order[0]) % len(order)
    cycles = np.split(np.arange(len(scans)), 1 + np.flatnonzero(np.diff(place) <= 0))
    for number, members in enumerate(cycles):
        if number in (0, len(cycles) - 1) and len(members) < len(order):
            continue
        mz, intensity = [], []
        for k in members[np.argsort(rank[members])]:
            kept = slice(*scans[k].mz.searchsorted(seams[rank[k] : rank[k] + 2]))
            mz.append(scans[k].mz[kept])
            intensity.append(scans[k].intensity[kept])
        rt = float(np.mean([scans[k].rt for k in members]))
        yield Scan(rt, np.concatenate(mz), np.concatenate(intensity))


def _seams(limits: Floats) -> Floats:
    """Return the (window + 1,) m/z at which to cut windows of sorted (window, 2) ``limits``.

    Rounding gives all runs the same seams, though their observed limits differ a little.
    """
    ends = np.sort([limits[:-1, 1], limits[1:, 0]], axis=0)
    middle = ends.mean(axis=0)
    rounded = np.floor(middle - _MASS_DEFECT) + _MASS_DEFECT
    return np.r_[0, np.where(rounded > ends[0], rounded, middle), np.inf]
