"""Learns how variances are distributed, and shrinks each towards that (Smyth 2004)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.arrays import Floats

_GROUP, _MOST_GROUPS = 200, 10  # a group of this size gives the prior's scale to about a tenth
_PRIOR_DFS = np.geomspace(0.5, 64, 22)


class Prior(NamedTuple):
    """Each feature's expected ``variance``, and the degrees of freedom that it is worth."""

    variance: Floats
    df: Floats

    def shrunk(self, variance: Floats, df: float | Floats) -> Floats:
        """Features run along the last axis."""
        return (self.df * self.variance + df * variance) / (self.df + df)


def fit_prior(variance: Floats, df: float, level: Floats, at: Floats | None = None) -> Prior:
    """Fitted in groups of like ``level``, as weak signals scatter more, and more alike.

    The prior is given for features of the levels ``at``; by default, for the same ones.
    """
    at = level if at is None else at
    if len(level) == 0:
        return Prior(level, level)
    count = int(np.clip(len(level) // _GROUP, 1, _MOST_GROUPS))
    groups = np.array_split(np.argsort(level, kind="stable"), count)
    fits = np.log([_most_likely(variance[rows], df) for rows in groups])
    centres = [np.median(level[rows]) for rows in groups]
    return Prior(*(np.exp(np.interp(at, centres, column)) for column in fits.T))


def _most_likely(variance: Floats, df: float) -> tuple[float, float]:
    """The scale and degrees of freedom of a scaled F distribution, by maximum likelihood."""
    # A variance of exactly zero comes from areas that are all empty, and is no evidence of less.
    variance = np.maximum(variance, 1e-3 * np.median(variance) + 1e-12)
    # A prior cannot be worth more than the features that it was learnt from.
    prior_df = np.minimum(_PRIOR_DFS, max(len(variance) - 1, 0.1) * df / 2)[:, None]
    scale = np.full(prior_df.shape, np.median(variance))
    for _ in range(60):
        pooled = prior_df * scale + df * variance
        scale = 1 / ((prior_df + df) / pooled).mean(axis=1, keepdims=True)
    likelihood = prior_df / 2 * np.log(prior_df * scale) - special.betaln(prior_df / 2, df / 2)
    likelihood -= (prior_df + df) / 2 * np.log(pooled).mean(axis=1, keepdims=True)
    best = int(likelihood.argmax())
    return float(scale[best, 0]), float(prior_df[best, 0])
