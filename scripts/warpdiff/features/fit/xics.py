"""Collects each ion's extracted ion chromatogram (XIC) from the centroids of one run."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from warpdiff.features.fit.state import Scans
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.runs import INDEX_STRIDE
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.vectors import BITS, lowest_bit, mask_within
from warpdiff.signal.aligned import AlignedRuns

_AT_ONCE = 1 << 17  # points of a run


class IonWindows(NamedTuple):
    """Where each ion is sought. The ions are in order of their ``mz``.

    An ion's own centroids lie from ``low`` to ``high``. In a scan without any, it takes the nearest
    one from ``lowest`` to ``highest``, as it may have merged into that. ``per_bin`` turns a
    distance in Th into bins. ``scans`` is the (ion, 2) start and stop of the scans to read.
    """

    mz: Floats
    low: Floats
    high: Floats
    lowest: Floats
    highest: Floats
    per_bin: Floats
    scans: Ints


class Xics(NamedTuple):
    """Ion ``i`` has the entries ``first[i]:first[i + 1]``, one for each scan that shows it.

    An entry has its ``scan`` and its ``intensity``, in units of the run's limit of detection.
    ``foreign`` is the part of it that its distance in m/z suggests to be another ion's. Entries of
    one centroid all have the number of one of them as their ``centroid``.
    """

    first: Ints
    scan: Ints
    centroid: Ints
    intensity: Floats
    foreign: Floats


def extract_xics(
    study: AlignedRuns, k: int, scans: Scans, windows: IonWindows, order: Ints
) -> Xics:
    """Return the XICs of run ``k`` at the ``windows``, with the ions in the given ``order``."""
    low = np.minimum.accumulate(windows.lowest[::-1])[::-1]
    high = np.maximum.accumulate(windows.highest)
    # The run is read in parts, which are cut only where no centroid can belong to both.
    gaps = np.r_[0, 1 + np.flatnonzero(low[1:] >= high[:-1]), len(low)]
    marks = study.runs[k].run.index[:: _AT_ONCE // INDEX_STRIDE]
    cuts = np.unique(np.r_[0, gaps[gaps.searchsorted(low.searchsorted(marks))], len(low)])
    parts = []
    for start, stop in pairwise(cuts.tolist()):
        mz, scan, intensity = study.points(k, low[start], high[stop - 1])
        padded = np.empty(len(mz) + BITS, np.float32)
        padded[len(mz) :] = -1
        np.add(scan, np.float32(scans.before), out=padded[: len(mz)])
        own = IonWindows._make(column[start:stop] for column in windows)
        parts.append(collect_xics(mz, padded, intensity / np.float32(scans.limit), own))
    counts = np.concatenate([np.diff(part.first) for part in parts])
    first = np.r_[0, np.cumsum(counts[order])]
    xics = Xics(first, *(np.empty(first[-1], column.dtype) for column in parts[0][1:]))
    targets = np.empty_like(counts)
    targets[order] = first[:-1]
    for start in cuts[-2::-1]:
        move_xics(parts.pop(), targets[start:], xics)
    return xics


@kernel
def move_xics(part: Xics, targets: Ints, out: Xics) -> None:
    """Copy each ion's entries from ``part`` into ``out``, from its number in ``targets`` on."""
    moved = np.empty(len(part.scan), np.int32)
    for ion in range(len(part.first) - 1):
        target = np.uint64(targets[ion])
        for entry in range(np.uint64(part.first[ion]), np.uint64(part.first[ion + 1])):
            moved[entry] = target
            out.scan[target] = part.scan[entry]
            out.centroid[target] = moved[np.uint64(part.centroid[entry])]
            out.intensity[target] = part.intensity[entry]
            out.foreign[target] = part.foreign[entry]
            target += np.uint64(1)


@kernel
def collect_xics(mz: Floats, scans: Floats, intensity: Floats, windows: IonWindows) -> Xics:
    """Return the XICs of points in order of ``mz``. Their ``scans`` end in ``BITS`` more of -1.

    An ion's own centroids in one scan are summed, and count as the highest of them. Few points of
    an m/z lie at an ion's time, and they come in no order of time, so a block is sifted at once.
    """
    starts = np.searchsorted(mz, windows.lowest)
    stops = np.searchsorted(mz, windows.highest)
    lengths = windows.scans[:, 1] - windows.scans[:, 0]
    size = np.minimum(lengths, stops - starts).sum()
    first = np.zeros(len(lengths) + 1, np.int64)
    scan = np.empty(size, np.int32)
    centroid = np.empty(size, np.int32)
    height = np.empty(size, np.float32)
    offset = np.empty(size, np.float32)
    entry_of_point = np.full(len(mz), -1, np.int32)
    entry_of_scan = np.full(lengths.max() + 1, -1, np.int64)
    filled = 0
    for ion in range(len(lengths)):
        begin = filled
        start = windows.scans[ion, 0]
        low = windows.low[ion] - windows.mz[ion]
        high = windows.high[ion] - windows.mz[ion]
        for block in range(starts[ion], stops[ion], BITS):
            near = mask_within(scans, block, start, windows.scans[ion, 1] - 1)
            while near:
                point = np.uint64(block + lowest_bit(near))
                near &= near - np.uint64(1)
                if point >= np.uint64(stops[ion]):
                    break
                apart = mz[point] - windows.mz[ion]
                place = np.uint64(int(scans[point]) - start)
                is_new = entry_of_scan[place] < begin
                if is_new:
                    entry_of_scan[place] = filled
                    filled += 1
                entry = np.uint64(entry_of_scan[place])
                if not is_new and low <= apart < high and low <= offset[entry] < high:
                    if intensity[point] > height[entry]:
                        centroid[entry] = point
                    height[entry] += intensity[point]
                    share = intensity[point] / (height[entry] + 1e-30)
                    offset[entry] += (apart - offset[entry]) * share
                elif is_new or abs(apart) < abs(offset[entry]):
                    scan[entry] = scans[point]
                    centroid[entry] = point
                    height[entry] = intensity[point]
                    offset[entry] = apart
        for own in range(np.uint64(begin), np.uint64(filled)):
            point = np.uint64(centroid[own])
            if entry_of_point[point] < 0:
                entry_of_point[point] = own
            centroid[own] = entry_of_point[point]
            offset[own] = height[own] * (offset[own] * windows.per_bin[ion]) ** 2
        first[ion + 1] = filled
    return Xics(first, scan[:filled], centroid[:filled], height[:filled], offset[:filled])
