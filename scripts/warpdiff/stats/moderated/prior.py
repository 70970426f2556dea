"""Learns how variances are distributed, and shrinks each towards that (Smyth 2004)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.stats import options

_FEWEST_DF = 0.05
_MOST_DF = 1e9
_KNOTS = 2000  # The inverse of the trigamma function is solved at so many points.


class Prior(NamedTuple):
    """Each row's expected ``variance`` is worth ``df`` degrees of freedom.

    All rows together have ``pooled_df``.
    """

    variance: Floats
    df: Floats
    pooled_df: float

    def of_rows(self, rows: Ints) -> "Prior":
        """Return the prior of some rows."""
        return Prior(self.variance[rows], self.df[rows], self.pooled_df)

    def total_df(self, df: Floats) -> Floats:
        """Return the degrees of freedom of the moderated variances, which cannot exceed those of
        all the rows that the prior was learnt from.
        """
        return np.minimum(df + self.df, np.maximum(self.pooled_df, df + _FEWEST_DF))

    def shrunk(self, variance: Floats, df: float | Floats) -> Floats:
        """Return the moderated variances. Rows run along the last axis."""
        return (self.df * self.variance + df * variance) / (self.df + df)


def trend_basis(values: Floats) -> Floats:
    """Return the (row, column) basis of a broken line along the ranks of ``values``."""
    count = min(len(values) // options.ROWS_PER_KNOT, options.TREND_KNOTS)
    if count == 0:
        return np.zeros((len(values), 0))
    rank = np.sort(values).searchsorted(values) / len(values)
    return np.maximum(rank[:, None] - np.arange(count) / count, 0)


def fit_prior(variance: Floats, df: Floats, predictors: Floats) -> Prior:
    """Fit the prior by the moments of the log variances, with a trend in the (row, column)
    ``predictors``.

    A row without degrees of freedom or without any variation teaches nothing.
    """
    used = (df > 0) & (variance > 1e-18)
    columns = np.c_[np.ones(len(variance)), predictors]
    if used.sum() < 2:
        return Prior(variance + 1e-12, np.full(len(variance), _FEWEST_DF), float(df.sum()))
    half = df[used] / 2
    logs = np.log(np.maximum(variance[used], 1e-5 * np.median(variance[used])))
    halves, which = np.unique(half, return_inverse=True)
    logs += (np.log(halves) - special.digamma(halves))[which]
    trend = np.clip(_trend(logs, columns, used), logs.min(), logs.max())
    squares = (logs - trend[used]) ** 2 * len(logs) / max(len(logs) - columns.shape[1], 1)
    excess = squares - special.polygamma(1, halves)[which]
    # Weak signals scatter less alike, so the prior's weight has a trend too.
    local = np.maximum(_trend(excess, columns, used), excess.mean() / options.MOST_EXTRA_WEIGHT)
    prior_df = _df_with_log_variance(local)
    scale = np.exp(trend + special.digamma(prior_df / 2) - np.log(prior_df / 2))
    if excess.mean() <= 0 and predictors.shape[1] == 0:
        # All rows have one variance, and as in limma its estimate is their mean.
        scale = np.full(len(variance), variance[used].mean())
    return Prior(scale, prior_df, 2 * half.sum())


def _trend(values: Floats, columns: Floats, used: Bools) -> Floats:
    """Return for every row the least-squares fit to the ``values`` of the ``used`` rows.

    There are few columns and they are far from collinear, so the faster normal equations serve.
    """
    own = columns[used]
    return columns @ np.linalg.lstsq(own.T @ own, own.T @ values, rcond=1e-12)[0]


def _df_with_log_variance(variance: Floats) -> Floats:
    """Return the degrees of freedom of the chi-squared variables whose logs vary so much.

    The inverse of the trigamma function is nearly straight, so Newton's method needs few steps.
    """
    every = np.log(np.clip(variance, 2 / _MOST_DF, special.polygamma(1, _FEWEST_DF / 2)))
    knots = np.linspace(every.min(), every.max(), _KNOTS)
    wanted = np.exp(knots)
    half = np.where(wanted > 1, 1 / np.sqrt(wanted), 0.5 + 1 / wanted)
    for _ in range(5):
        trigamma = special.zeta(2, half)
        half -= trigamma * (1 - trigamma / wanted) / (2 * special.zeta(3, half))
    return 2 * np.exp(np.interp(every, knots, np.log(half)))
