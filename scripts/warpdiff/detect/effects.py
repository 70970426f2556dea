"""Fold changes with moderated standard errors, from a table of areas."""

from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.arrays import Bools, Floats
from warpdiff.detect.features.table import log_areas
from warpdiff.detect.linear import LinearModel
from warpdiff.detect.prior import Prior, fit_prior

_HIDDEN = 0.15  # of the blank area: the tails that even a clear peak loses below the threshold
SYSTEMATIC = 0.015  # what a marker's pull on the warp does to other areas; replicates cannot see it


class Effects(NamedTuple):
    """One entry per row of areas. ``change`` is the class effect on log(area + blank area).

    ``error`` is its standard error, with ``df`` degrees of freedom. ``logs`` are the centred
    (row, unit) values, and ``level`` is their mean above the log blank area.
    """

    change: Floats
    error: Floats
    df: Floats
    logs: Floats
    level: Floats
    prior: Prior

    @property
    def t(self) -> Floats:
        return self.change / self.error

    @property
    def p_value(self) -> Floats:
        return 2 * special.stdtr(self.df, -np.abs(self.t))

    def log2_fold_changes(self, first: Bools) -> tuple[Floats, Floats, Floats]:
        """The estimates and the ends of their 95 % intervals. ``first`` marks the first class.

        Most of the blank area is taken off each class's mean, or small areas' ratios would shrink.
        That keeps the sign, so an interval holds zero just where the p-value is above 0.05.
        """

        def unshrunk(change: Floats) -> Floats:
            sides = (self.level + weight * change for weight in (1 - first.mean(), -first.mean()))
            one, other = (np.expm1(side.clip(0, 600)) + _HIDDEN for side in sides)
            return np.where(one == other, change / np.log(2), np.log2(one / other))

        reach = self.error * special.stdtrit(self.df, 0.975)
        return unshrunk(self.change), unshrunk(self.change - reach), unshrunk(self.change + reach)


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
    design, true = model.design, model.design.first[None]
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
        lacking = design.first.mean() - design.first[units].mean()
        level[rows] += lacking * along[rows] / size[rows]

    whole = seen.all(axis=1) if 2 * len(gapped) < len(logs) else slice(None)
    prior = fit_prior(variance[whole], whole_df, level[whole], at=level)
    error = np.hypot(np.sqrt(prior.shrunk(variance, df)) / size, SYSTEMATIC)
    return Effects(along / size, error, df + prior.df, logs, level, prior)
