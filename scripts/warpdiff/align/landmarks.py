"""Landmarks, and how to find them without MS/MS: isolated MS1 peaks, matched between runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints, group_starts
from warpdiff.model.filters import running
from warpdiff.model.traces import Traces

_LEAST_HEIGHT = 0.15  # of the channel's highest peak


class Landmarks(NamedTuple):
    """One entry for each sighting: ``landmark`` was seen in ``run`` at ``rt`` on its own clock."""

    landmark: Ints
    run: Ints
    rt: Floats

    def take(self, rows: np.ndarray) -> "Landmarks":
        return Landmarks(self.landmark[rows], self.run[rows], self.rt[rows])

    def between(self, k: int, other: int) -> tuple[Floats, Floats]:
        """The times in each of two runs of the landmarks that both have."""
        one, two = self.take(self.run == k), self.take(self.run == other)
        _, ours, theirs = np.intersect1d(one.landmark, two.landmark, return_indices=True)
        return one.rt[ours], two.rt[theirs]

    def shared(self, least: int = 2) -> "Landmarks":
        """Those seen in at least ``least`` runs, numbered from zero."""
        _, number, count = np.unique(self.landmark, return_inverse=True, return_counts=True)
        kept = self.take(count[number] >= least)
        return kept._replace(landmark=np.unique(kept.landmark, return_inverse=True)[1])


class Peaks(NamedTuple):
    channel: Ints
    rt: Floats


def isolated_peaks(run: Traces, isolation: float, peak_width: float) -> Peaks:
    """Clear peaks that are the highest of their channel within ``isolation`` seconds."""
    values = run.values
    highest = values == running(np.maximum, values, max(round(isolation / run.interval), 1))
    reach = max(round(peak_width / 2 / run.interval), 1)
    clear = values > np.maximum(_LEAST_HEIGHT * values.max(axis=0), np.quantile(values, 0.9))
    apex, channel = np.nonzero((highest & clear)[reach:-reach])
    around = (apex + reach)[:, None] + np.arange(-reach, reach + 1)
    # The centre of the peak's top is steadier than its highest point.
    top = values[around, channel[:, None]]
    top = np.maximum(top - np.maximum(top[:, :1], top[:, -1:]), 0)
    peaked = top.any(axis=1)
    centre = (top * run.rt[around]).sum(axis=1)[peaked] / top.sum(axis=1)[peaked]
    return Peaks(channel[peaked], centre)


def match_peaks(peaks: Sequence[Peaks], common: Sequence[Floats], gap: float) -> Landmarks:
    """Group each channel's peaks, at their ``common`` times, wherever ``gap`` seconds part them.

    A run that has two peaks in one group is left out of it, as either might be the match.
    """
    run = np.repeat(np.arange(len(peaks)), [len(found.rt) for found in peaks])
    channel, rt = (np.concatenate(column) for column in zip(*peaks, strict=True))
    times = np.concatenate(common)
    order = np.lexsort((times, channel))
    new = (np.diff(channel[order], prepend=-1) != 0) | (np.diff(times[order], prepend=0) > gap)
    sightings = Landmarks(np.cumsum(new), run[order], rt[order])
    sightings = sightings.take(np.lexsort((sightings.run, sightings.landmark)))
    starts = group_starts(sightings.landmark * len(peaks) + sightings.run)
    alone = starts[np.diff(np.r_[starts, len(order)]) == 1]
    return sightings.take(alone).shared(max(2, min(len(peaks) // 2, 6)))
