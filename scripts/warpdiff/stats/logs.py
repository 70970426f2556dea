"""From the areas of runs to the log amounts of independent units."""

import numpy as np

from warpdiff.arrays import Floats, finite_mean
from warpdiff.stats import options
from warpdiff.stats.design import Design


def unit_means(logs: Floats, design: Design) -> Floats:
    """Return the (row, unit) means of (row, run) logs. A unit with no value at all is NaN."""
    averaging = design.averaging(logs.shape[1]).T
    is_measured = np.isfinite(logs)
    weight = is_measured @ averaging
    return np.where(is_measured, logs, 0) @ averaging / np.where(weight > 0, weight, np.nan)


def centred(logs: Floats) -> Floats:
    """Return each row less its mean, with zero in its gaps."""
    return np.nan_to_num(logs - finite_mean(logs, 1)[:, None])


def clip_tails(logs: Floats, design: Design) -> Floats:
    """Pull each row's far values softly towards its median, blind to the labels.

    Real amounts have long tails, which inflate a variance. Only what strata and covariates leave
    unexplained is clipped, so that a pair or a batch still cancels.
    """
    if len(design.units) < options.FEWEST_UNITS_TO_CLIP:
        return logs
    basis = design.free_basis()
    rest = centred(logs) @ basis.T @ basis
    apart = rest - np.median(rest, axis=1, keepdims=True)
    limit = options.CLIP * rest.std(axis=1, keepdims=True) + 1e-12
    clipped = np.tanh(apart / limit)
    # Dividing by the mean slope lets a small change keep its size.
    clipped *= limit / (1 - clipped**2).mean(axis=1, keepdims=True)
    # A row with gaps stays as it is, because its filled gaps would distort the residuals.
    is_whole = np.isfinite(logs).all(axis=1, keepdims=True)
    return np.where(is_whole, logs - apart + clipped, logs)
