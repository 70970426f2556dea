"""Recognises scans that take turns over different m/z windows, as in SIM stitching.

``ranges`` are the (scan, 2) lowest and highest m/z in Th of a run's scans, in order of time.
They may be stated or observed, and are NaN where unknown.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints

_LONGEST = 64  # scans in a cycle
_FEWEST_CYCLES = 4
_UNLIKE, _ALIKE = 0.4, 0.6  # Jaccard indices; windows that can be stitched have at most a third
_SEED_CYCLES = 9  # from which the windows are first estimated
_IN_TURN = 0.9  # of the scans; a few may be lost


class WindowCycle(NamedTuple):
    """The (window, 2) ``limits`` in Th, in the order of scanning, and each scan's ``window``."""

    limits: Floats
    window: Ints


def stated_ranges(windows: Sequence[tuple[float, float] | None]) -> Floats:
    """Return the ranges of scans from the ``windows`` that their file states, if any."""
    return np.array([window or (np.nan, np.nan) for window in windows], np.float64)


def range_period(ranges: Floats) -> int:
    """Return after how many scans the m/z range comes back, or 1 if scans do not take turns."""
    if not _overlap(ranges, 1) < _UNLIKE:
        return 1
    lags = range(2, min(_LONGEST, len(ranges) // _FEWEST_CYCLES) + 1)
    return next((lag for lag in lags if _overlap(ranges, lag) > _ALIKE), 1)


def window_cycle(ranges: Floats) -> WindowCycle | None:
    """Return the windows that take turns, or None unless they lie side by side along m/z.

    Neighbours may overlap by up to half of the narrower one. Scans that share more, as a survey
    and a SIM scan do, are two measurements of the same ions, and cannot be made into one.
    """
    period = range_period(ranges)
    if period == 1:
        return None
    limits = _seed_limits(ranges, period)
    if limits is None:
        return None
    window = _assigned(ranges, limits)
    if np.mean(np.diff(window) % period == 1) < _IN_TURN:
        return None
    for number in range(period):
        low, high = ranges[window == number].T
        if np.isnan(low).all():
            return None
        limits[number] = np.nanmin(low), np.nanmax(high)
    low, high = limits[np.argsort(limits[:, 0])].T
    narrower = np.minimum((high - low)[:-1], (high - low)[1:])
    return WindowCycle(limits, window) if (high[:-1] - low[1:] <= narrower / 2).all() else None


def _overlap(ranges: Floats, lag: int) -> float:
    """Return the median Jaccard index of the ranges of scans that lie ``lag`` apart, or NaN."""
    low, high = (ranges + np.array([-0.5, 0.5])).T  # so that a single ion has a range
    shared = np.minimum(high[lag:], high[:-lag]) - np.maximum(low[lag:], low[:-lag])
    spanned = np.maximum(high[lag:], high[:-lag]) - np.minimum(low[lag:], low[:-lag])
    index = (shared.clip(min=0) / spanned)[np.isfinite(spanned)]
    return float(np.median(index)) if len(index) else np.nan


def _seed_limits(ranges: Floats, period: int) -> Floats | None:
    """Return the (window, 2) limits in a few cycles amid the run, or None if too few are full.

    Only so short a stretch keeps its phase if scans are lost.
    """
    cycles = ranges[: len(ranges) // period * period].reshape(-1, period, 2)
    cycles = cycles[np.isfinite(cycles).all(axis=(1, 2))]
    if len(cycles) == 0:
        return None
    first = max(len(cycles) - _SEED_CYCLES, 0) // 2
    limits: Floats = np.median(cycles[first : first + _SEED_CYCLES], axis=0)
    return limits


def _assigned(ranges: Floats, limits: Floats) -> Ints:
    """Return each scan's window: the next in turn, unless only others hold the scan's middle."""
    window = np.zeros(len(ranges), np.int64)
    for k, middle in enumerate(ranges.mean(axis=1)):
        holds = (limits[:, 0] <= middle) & (middle <= limits[:, 1])
        due = (window[k - 1] + 1) % len(limits) if k else 0
        window[k] = holds.argmax() if holds.any() and not holds[due] else due
    return window
