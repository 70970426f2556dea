"""Shares a run's signal out among the peaks of one m/z that overlap in time."""

import math
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Floats, Ints
from warpdiff.features.scales import POINTS_PER_PEAK, Scales
from warpdiff.features.table import Features
from warpdiff.jit import kernel
from warpdiff.spatial.windows import LENGTH, REACH

_PARTED = 0.5  # Peaks closer than this share of the narrower one's width cannot be told apart.
_TAILS = 1.5  # Beyond so many half widths, a profile falls exponentially, as real tails do.
_AT_ONCE = 1024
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
        one, other = features.neighbours(narrow, reach, seconds)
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
        blocks = np.array_split(features.shape, len(features) // _AT_ONCE + 1)
        profile = np.concatenate([_profiles(block) for block in blocks])
        return cls(first, other[rows], offset, profile)

    @property
    def one(self) -> Ints:
        """The feature whose neighbour each ``other`` is."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def own_signal(self, height: Floats, shift: Ints, start: int = 0) -> Floats:
        """Return each feature's part of a run's (feature, time) heights, from feature ``start`` on.

        ``shift`` is how many grid points later the run has each peak of the study.
        """
        own = height.copy()
        most = np.diff(self.first[start : start + len(height) + 1]).max(initial=0)
        work = np.empty((most + 3, max(LENGTH, most + 1)), np.float32)
        share_out(self, shift, start, work, own)
        return own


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
def share_out(overlaps: Overlaps, shift: Ints, start: int, work: Floats, heights: Floats) -> None:
    """Scale each row of ``heights`` down to its feature's share, in place.

    The profiles of a feature and its neighbours are fitted to the row together, by EM for Poisson
    counts. ``work`` has a row for each of them, and two more.
    """
    first, other, offset, profile = overlaps
    points = np.uint64(heights.shape[1])
    for row in range(len(heights)):
        own = start + row
        count = first[own + 1] - first[own] + 1
        if count == 1:
            continue
        for n in range(count):
            feature = other[first[own] + n - 1] if n else own
            moved = shift[feature] + (offset[first[own] + n - 1] if n else 0)
            later = np.uint64(min(max(moved, 0), LENGTH))
            earlier = np.uint64(min(max(-moved, 0), LENGTH))
            work[n] = profile[feature, 0 if moved > 0 else -1]
            for t in range(points - later - earlier):
                work[n, later + t] = profile[feature, earlier + t]
        ratio = work[count]
        amounts = work[count + 1]
        amounts[:count] = 1
        for step in range(ROUNDS + 1):
            ratio[:] = 1e-20
            for n in range(count):
                amount = amounts[n]
                for t in range(points):
                    ratio[t] += amount * work[n, t]
            for t in range(points):
                ratio[t] = heights[row, t] / ratio[t]
            for n in range(count if step < ROUNDS else 0):
                taken = size = np.float32(0)
                for t in range(points):
                    taken += work[n, t] * ratio[t]
                    size += work[n, t]
                amounts[n] *= (amounts[n] * taken + _TINY) / (amounts[n] * size + _TINY)
        for t in range(points):
            heights[row, t] = amounts[0] * work[0, t] * ratio[t]
