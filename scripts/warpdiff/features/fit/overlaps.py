"""Shares a run's signal out among the peaks of one m/z that overlap in time."""

import math
from typing import NamedTuple

import numpy as np

from warpdiff.features.neighbours import neighbours
from warpdiff.features.scales import POINTS_PER_PEAK, Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints, by_rows
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.vectors import load, store, total
from warpdiff.signal.windows import LENGTH, REACH

_PARTED = 0.5  # Peaks closer than this share of the narrower one's width cannot be told apart.
_TAILS = 1.5  # Beyond so many half widths, a profile falls exponentially, as real tails do.
_AT_ONCE = 1 << 16  # The copies of so many cells stay in the processor's cache.
ROUNDS = 6
_TINY = np.float32(1e-10)


class Overlaps(NamedTuple):
    """Feature ``f`` has the neighbours ``other[first[f]:first[f + 1]]``.

    Each one's window starts ``offset`` grid points after its own. A feature's ``profile`` is a
    smooth (feature, time) model of its pooled peak, which goes on under its neighbours.
    """

    first: Ints
    other: Ints
    offset: Ints
    profile: Floats

    @classmethod
    def of(cls, features: Features, scales: Scales) -> "Overlaps":
        """Return the overlaps among the narrow peaks."""
        narrow = np.flatnonzero(features.scale == 0)
        reach = 3 * scales.study.grid.width_at(features.mz[narrow])
        seconds = np.full(len(narrow), REACH * scales.steps[0])
        one, other = neighbours(features, narrow, reach, seconds)
        apart = np.abs(features.rt[one] - features.rt[other])
        is_pair = features.scale[other] == 0
        is_pair &= apart >= _PARTED * np.minimum(features.width[one], features.width[other])
        low = features.mz_low
        high = features.mz_high
        is_inside = (low[one] < features.mz[other]) & (features.mz[other] < high[one])
        # Only stray points of an ion beside the m/z range fall within it, so it must be higher.
        top = features.top
        is_beside = (low[other] <= high[one]) & (low[one] <= high[other]) & (top[other] > top[one])
        rows = np.flatnonzero(is_pair & (is_inside | is_beside))
        steps = (features.centre[other[rows]] - features.centre[one[rows]]) / scales.steps[0]
        first = one[rows].searchsorted(np.arange(len(features) + 1))
        offset = np.rint(steps).astype(np.int64)
        return cls(first, other[rows], offset, by_rows(_profiles, features.shape, cells=_AT_ONCE))

    @property
    def one(self) -> Ints:
        """The feature whose neighbour each ``other`` is."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def are_affected(self, has_moved: Bools) -> Bools:
        """Return whether each feature, or a neighbour of it, ``has_moved``."""
        affected = has_moved.copy()
        affected[self.one[has_moved[self.other]]] = True
        return affected

    def share(self, height: Floats, shift: Ints, start: int, rows: Ints, out: Floats) -> None:
        """Fill ``rows`` of ``out`` with each feature's part of a run's (feature, time) heights.

        Both begin at feature ``start``. ``shift`` is how many grid points later the run has each
        peak of the study.
        """
        most = np.diff(self.first[start : start + len(height) + 1]).max(initial=0)
        _share_out(self, shift, start, rows, most + 1, height, out)


def _profiles(shape: Floats) -> Floats:
    """Return a hyperbolic peak for each pooled shape, with its height and its two half widths."""
    top = shape.max(axis=1, keepdims=True)
    points = np.arange(LENGTH) - shape.argmax(axis=1)[:, None]
    upper = (5 * shape / np.maximum(top, 1e-30) - 2).clip(0, 1)
    halves = np.array([(upper * (side * points > 0)).sum(axis=1) + 0.5 for side in (-1, 1)])
    inside = shape > 0
    edges = np.array([inside.argmax(axis=1), LENGTH - 1 - inside[:, ::-1].argmax(axis=1)])
    # A flank that a valley cuts above half height is taken to be like the other, or as is usual.
    is_cut = shape[np.arange(len(shape)), edges] > top.T / 2
    other_flank = np.where(is_cut, POINTS_PER_PEAK / 2, halves)[::-1]
    before, after = np.where(is_cut, other_flank, halves).clip(min=1)[:, :, None]
    distance = (points / np.where(points < 0, before, after)).astype(np.float32) / _TAILS
    halvings = (np.sqrt(1 + distance**2) - 1) / (math.hypot(1, 1 / _TAILS) - 1)
    return (top * np.exp2(-halvings.clip(max=40))).astype(np.float32)


@kernel
def _share_out(
    overlaps: Overlaps, shift: Ints, start: int, rows: Ints, most: int, heights: Floats, out: Floats
) -> None:
    """Fill ``rows`` of ``out`` with their features' shares of those rows of ``heights``.

    The profiles of a feature and its neighbours, which are at ``most`` so many, are fitted to the
    row together, by EM for Poisson counts.
    """
    first, other, offset, profile = overlaps
    line = np.empty(3 * LENGTH, np.float32)
    placed = np.empty((most, LENGTH), np.float32)
    sizes = np.empty(most, np.float32)
    amounts = np.empty(most, np.float32)
    for row in rows:
        own = start + row
        count = first[own + 1] - first[own] + 1
        height = load(heights, row * LENGTH, LENGTH)
        if count == 1:
            store(out, row * LENGTH, height)
            continue
        for n in range(count):
            feature = other[first[own] + n - 1] if n else own
            moved = shift[feature] + (offset[first[own] + n - 1] if n else 0)
            # The profile goes on at its end value on the side that it moves away from.
            whole = load(profile, feature * LENGTH, LENGTH)
            end = whole * np.float32(0) + profile[feature, 0 if moved > 0 else -1]
            store(line, 0 if moved > 0 else 2 * LENGTH, end)
            store(line, LENGTH, whole)
            whole = load(line, LENGTH - min(max(moved, -LENGTH), LENGTH), LENGTH)
            store(placed, n * LENGTH, whole)
            sizes[n] = total(whole)
            amounts[n] = 1
        for step in range(ROUNDS + 1):
            mine = load(placed, 0, LENGTH) * amounts[0]
            fitted = mine + np.float32(1e-20)
            for n in range(1, count):
                fitted += load(placed, n * LENGTH, LENGTH) * amounts[n]
            ratio = height / fitted
            if step == ROUNDS:
                store(out, row * LENGTH, mine * ratio)
                break
            for n in range(count):
                taken = total(load(placed, n * LENGTH, LENGTH) * ratio)
                amounts[n] *= (amounts[n] * taken + _TINY) / (amounts[n] * sizes[n] + _TINY)
