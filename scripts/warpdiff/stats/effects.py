"""Fold changes with moderated standard errors, from a table of areas."""

from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.arrays import Floats, Ints
from warpdiff.features.table import log_areas
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import tail
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.prior import Prior, fit_prior

_HIDDEN = 0.15  # of the blank area: the tails that even a clear peak loses below the threshold
SYSTEMATIC = 0.015  # what a marker's pull on the warp does to other areas; replicates cannot see it


class Changes(NamedTuple):
    """The number of the class that is ``up``, and log2 fold changes with their 95 % intervals."""

    up: Ints
    estimate: Floats
    low: Floats
    high: Floats


class Effects(NamedTuple):
    """One entry per row of areas. ``change`` is the class effect on log(area + blank area).

    ``error`` is its standard error, with ``df`` degrees of freedom. ``logs`` are the centred
    (row, unit) values, and ``level`` is their mean above the log blank area. With several
    ``terms``, the change is the root mean square of theirs.
    """

    change: Floats
    error: Floats
    df: Floats
    logs: Floats
    level: Floats
    prior: Prior
    terms: int

    @property
    def t(self) -> Floats:
        return self.change / self.error

    @property
    def p_value(self) -> Floats:
        return tail(self.t, self.df, self.terms)

    def log2_fold_changes(self, design: Design) -> Changes:
        """Several terms have no interval.

        Most of the blank area is taken off each class's mean, or small areas' ratios would shrink.
        That keeps the sign, so an interval holds zero just where the p-value is above 0.05.
        """

        share = design.first.mean() if design.is_pair else 0.5

        def unshrunk(change: Floats) -> Floats:
            sides = (self.level + weight * change for weight in (1 - share, -share))
            one, other = (np.expm1(side.clip(0, 600)) + _HIDDEN for side in sides)
            return design.per_unit(np.where(one == other, change / np.log(2), np.log2(one / other)))

        coefficients, reach = self.change[:, None], self.error * special.stdtrit(self.df, 0.975)
        if self.terms > 1:
            basis, reach = design.free_basis(), reach * np.nan
            coefficients = self.logs @ (np.linalg.pinv(basis @ design.effect.T) @ basis).T
        up, change = design.extremes(coefficients)
        return Changes(up, *map(unshrunk, (change, change - reach, change + reach)))


def unit_logs(areas: Floats, blank_area: Floats, model: LinearModel) -> Floats:
    """(row, unit) logs of (row, run) areas, above the log blank area.

    A unit is the mean of its runs that were recording. One with none takes the others' mean.
    """
    design = model.design
    own, averaging = areas[:, design.runs], design.averaging(areas.shape[1])[:, design.runs].T
    seen, logs = np.isfinite(own), log_areas(own, blank_area) - np.log(blank_area)[:, None]
    units = logs @ averaging
    gapped = np.flatnonzero(~seen.all(axis=1))
    weight = seen[gapped] @ averaging
    mean = (logs[gapped] * seen[gapped]) @ averaging / np.maximum(weight, 1e-9)
    blind = (mean * (weight > 0)).sum(axis=1) / np.maximum((weight > 0).sum(axis=1), 1)
    units[gapped] = np.where(weight > 0, mean, blind[:, None])
    return units


def effects(areas: Floats, blank_area: Floats, model: LinearModel) -> Effects:
    """Of (row, run) ``areas``. The variances' prior is learnt from these same rows."""
    design, true = model.design, model.design.true_labelling
    logs = unit_logs(areas, blank_area, model)
    level = logs.mean(axis=1)
    logs -= level[:, None]
    (along,), (variance,) = model.fit(logs @ model.whiten.T, true)
    whole_df = float(model.df(true)[0])
    df, size = np.full(len(logs), whole_df), np.full(len(logs), model.effect_size)

    # A row with missing units is fitted again without them.
    seen = np.isfinite(areas) @ design.averaging(areas.shape[1]).T > 0
    gapped = np.flatnonzero(~seen.all(axis=1))
    patterns, which = np.unique(seen[gapped], axis=0, return_inverse=True)
    for number, units in enumerate(patterns):
        rows, part = gapped[which == number], model.without(~units)
        if part is None:
            along[rows] = 0
            continue
        (along[rows],), (variance[rows],) = part.fit(logs[rows] @ part.whiten.T, true)
        df[rows], size[rows] = part.df(true)[0], part.effect_size
        # The level is that which the whole design would have had.
        lacking = (design.effect.mean() - design.effect[:, units].mean()) * (design.terms == 1)
        level[rows] += lacking * along[rows] / size[rows]

    whole = seen.all(axis=1) if 2 * len(gapped) < len(logs) else slice(None)
    prior = fit_prior(variance[whole], whole_df, level[whole], at=level)
    error = np.hypot(np.sqrt(prior.shrunk(variance, df)) / size, SYSTEMATIC)
    return Effects(along / size, error, df + prior.df, logs, level, prior, design.terms)
