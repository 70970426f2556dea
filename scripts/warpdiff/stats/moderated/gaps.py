"""Gives a log amount to each area that was too weak to be detected.

A gap counts as half of its row's smallest area. But a dilute or insensitive run, once scaled, also
misses amounts that other runs show. If such runs go with a class, that rule feigns markers. So a
gap gets the value to be expected below its own run's limit of detection, under a censored normal
model of its row (Tobin 1958). That model has no classes, so an unchanged row has one mean in all.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.model.area_table import AreaTable, logs_with_gaps
from warpdiff.model.arrays import Bools, Floats, Ints, by_rows, finite_mean, robust_sd, thinned
from warpdiff.stats.design import Design

_FEWEST_ROWS = 20
_ROUNDS = 15
_STEP = 0.2  # No round moves a run's log limit farther.
_PRIOR_RUNS = 2.0  # A row's variance is shrunk to the typical one as if by so many runs.
_FAR = 3.0  # A smallest area so many deviations above those of other rows is not at the limit.
_HALF = np.log(2)


class _Limits(NamedTuple):
    """A cell's log limit of detection is its row's smallest log plus the ``offset`` of its run.

    No row's limit is above ``highest``. The typical row with gaps has this ``variance``.
    """

    offset: Floats
    highest: float
    variance: float

    def of_cells(self, logs: Floats) -> Floats:
        """Return the limit of each cell of (row, run) ``logs``, which are NaN in gaps."""
        return np.minimum(np.nanmin(logs, axis=1), self.highest)[:, None] + self.offset


class _Normal(NamedTuple):
    """The (row, 1) ``mean`` and standard ``deviation`` of the logs, seen or not."""

    mean: Floats
    deviation: Floats

    def below(self, limit: Floats) -> tuple[Floats, Floats]:
        """Return each ``limit`` in standard units, and how far the mean below it is under zero."""
        z = (limit - self.mean) / self.deviation
        return z, np.sqrt(2 / np.pi) / special.erfcx(np.maximum(-z / np.sqrt(2), -25))


def rows_with_gaps(table: AreaTable, runs: list[int]) -> Ints:
    """Return the rows without a pseudo-count that some of the ``runs`` show and others lack."""
    has_gap = (table.areas <= 0)[:, runs].any(axis=1)
    is_seen = (table.areas > 0)[:, runs].any(axis=1)
    return np.flatnonzero(has_gap & is_seen & (table.pseudo_count == 0))


def rows_near_limits(table: AreaTable, design: Design) -> Ints:
    """Return the rows that show where the limits of detection lie, or none if they are too few.

    They have both gaps and areas within a class. A row that a class wholly lacks may be far above.
    """
    rows = np.unique(
        np.concatenate([rows_with_gaps(table, runs) for runs in design.runs_by_class()])
    )
    return rows if len(rows) >= _FEWEST_ROWS else rows[:0]


def filled_logs(table: AreaTable, design: Design) -> Floats:
    """Return the (row, run) natural logs of a table, with the gaps of the tested runs filled.

    A row that has a pseudo-count needs no filling, and NaN stays NaN.
    """
    logs = logs_with_gaps(table.areas, table.pseudo_count)
    runs = design.runs

    def with_gaps(rows: Ints) -> tuple[Floats, Bools]:
        is_gap = table.areas[rows[:, None], runs] <= 0
        return np.where(is_gap, np.nan, logs[rows[:, None], runs]), is_gap

    if len(near := rows_near_limits(table, design)):
        limits = _fit_limits(*with_gaps(thinned(near, 8 * len(runs))))
        rows = rows_with_gaps(table, runs)
        logs[rows[:, None], runs] = by_rows(partial(_filled, limits), *with_gaps(rows))
    return logs


def _fit_limits(logs: Floats, is_gap: Bools) -> _Limits:
    """Find the offsets at which no run's filled rows lie low on average, by Newton's method.

    That also holds where detection fades gradually, which counting the gaps would misjudge.
    """
    squares = np.nansum((logs - finite_mean(logs, 1)[:, None]) ** 2, axis=1)
    df = np.isfinite(logs).sum(axis=1) - 1
    variance = np.median(squares[df > 0] / df[df > 0]) if df.any() else 1.0
    smallest = np.nanmin(logs, axis=1)
    highest = float(np.median(smallest)) + _FAR * robust_sd(smallest)
    limits = _Limits(np.zeros(logs.shape[1]), highest, max(float(variance), 1e-4))
    normal = _start(logs, limits)
    for _ in range(_ROUNDS):
        limit = limits.of_cells(logs)
        normal = _improved(normal, logs, is_gap, limit, limits.variance)
        filled, raised = (_expected(normal, logs, is_gap, limit + step) for step in (0, _STEP))
        excess = np.nansum((filled - finite_mean(filled, 1)[:, None]) / normal.deviation, axis=0)
        slope = np.nansum((raised - filled) / normal.deviation, axis=0) / _STEP
        offset = limits.offset - np.clip(excess / (slope + 1), -_STEP, _STEP)
        limits = limits._replace(offset=offset - offset.min())
    return limits


def _start(logs: Floats, limits: _Limits) -> _Normal:
    return _Normal(finite_mean(logs, 1)[:, None], np.full((len(logs), 1), limits.variance**0.5))


def _improved(normal: _Normal, logs: Floats, is_gap: Bools, limit: Floats, prior: float) -> _Normal:
    """Take one step of expectation and maximisation. ``prior`` is the typical variance."""
    z, depth = normal.below(limit)
    expected = np.where(is_gap, normal.mean - normal.deviation * depth, logs)
    unseen = is_gap * normal.deviation**2 * (1 - z * depth - depth**2).clip(min=0)
    mean = finite_mean(expected, 1)[:, None]
    squares = np.nansum((expected - mean) ** 2 + unseen, axis=1, keepdims=True)
    df = np.isfinite(expected).sum(axis=1, keepdims=True) - 1
    return _Normal(mean, np.sqrt((squares + _PRIOR_RUNS * prior) / (df + _PRIOR_RUNS)))


def _filled(limits: _Limits, logs: Floats, is_gap: Bools) -> Floats:
    """Fit each row's normal model, and return the logs with each gap's expected value."""
    limit = limits.of_cells(logs)
    normal = _start(logs, limits)
    for _ in range(_ROUNDS):
        normal = _improved(normal, logs, is_gap, limit, limits.variance)
    return _expected(normal, logs, is_gap, limit)


def _expected(normal: _Normal, logs: Floats, is_gap: Bools, limit: Floats) -> Floats:
    """Return the logs with the gaps filled. What is below a row's smallest counts as half of it."""
    smallest = np.nanmin(logs, axis=1, keepdims=True)
    low, low_depth = normal.below(smallest)
    high, high_depth = normal.below(np.maximum(limit, smallest))
    lowest_share = np.exp(special.log_ndtr(low) - special.log_ndtr(high))
    expected = normal.mean - normal.deviation * high_depth
    expected += lowest_share * (smallest - _HALF - normal.mean + normal.deviation * low_depth)
    return np.where(is_gap, expected, logs)
