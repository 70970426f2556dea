"""From the areas of runs to the log amounts of independent units."""

import numpy as np

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Floats, by_rows, finite_mean
from warpdiff.stats import options
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.gaps import filled_logs


def unit_means(logs: Floats, design: Design) -> Floats:
    """Return the (row, unit) means of (row, run) logs. A unit with no value at all is NaN."""
    runs = [k for unit in design.units for k in unit]
    if len(runs) == len(design.units):
        return logs[:, runs]
    starts = np.cumsum([0, *map(len, design.units[:-1])])
    is_measured = np.isfinite(logs[:, runs])
    count = np.add.reduceat(is_measured, starts, axis=1, dtype=np.int64)
    total = np.add.reduceat(np.where(is_measured, logs[:, runs], 0), starts, axis=1)
    return total / np.where(count > 0, count, np.nan)


def unit_logs(table: AreaTable, design: Design) -> Floats:
    """Return the (row, unit) natural logs of a table, with its pseudo-counts added."""
    return by_rows(lambda block: unit_means(block, design), filled_logs(table, design))


def centred(logs: Floats) -> Floats:
    """Return each row less its mean, with zero in its gaps."""
    return by_rows(lambda block: np.nan_to_num(block - finite_mean(block, 1)[:, None]), logs)


def clip_tails(logs: Floats, design: Design) -> Floats:
    """Pull each row's far values softly towards its median, blind to the labels.

    Real amounts have long tails, which inflate a variance. Only what strata and covariates leave
    unexplained is clipped, so that a pair or a batch still cancels.
    """
    if len(design.units) < options.FEWEST_UNITS_TO_CLIP:
        return logs
    return by_rows(lambda block: _clipped(block, design), logs)


def _clipped(logs: Floats, design: Design) -> Floats:
    rest = design.unexplained(centred(logs))
    apart = rest - np.median(rest, axis=1, keepdims=True)
    # A marker puts a small class far out by itself, so the limit grows with the imbalance.
    sizes = [len(units) for units in design.units_by_class() if units]
    imbalance = np.sqrt(max(sizes) / min(sizes))
    limit = options.CLIP * imbalance * rest.std(axis=1, keepdims=True) + 1e-12
    clipped = np.tanh(apart / limit)
    # Dividing by the mean slope lets a small change keep its size.
    clipped *= limit / (1 - clipped**2).mean(axis=1, keepdims=True)
    # A row with gaps stays as it is, because its filled gaps would distort the residuals.
    is_whole = np.isfinite(logs).all(axis=1, keepdims=True)
    return np.where(is_whole, logs - apart + clipped, logs)
