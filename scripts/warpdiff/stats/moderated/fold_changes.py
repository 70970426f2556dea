"""Fold changes as the areas show them, with no pseudo-count, clipping or hidden factor."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from warpdiff.model.area_table import AreaTable, smallest_areas
from warpdiff.model.arrays import Floats, Ints, by_rows
from warpdiff.stats import options
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import tail
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import unit_means
from warpdiff.stats.moderated.effects import fit_effects

_DETECTION_QUANTILE = 0.01


@dataclass(frozen=True)
class FoldChanges:
    """``up`` is the number of the higher class. The others are log2 fold changes.

    ``low`` and ``high`` bound the 95 % interval, which a test of several terms does not have.
    The ``p_value`` is that of the same logs.
    """

    up: Ints
    estimate: Floats
    low: Floats
    high: Floats
    p_value: Floats | None = None


def fold_changes(table: AreaTable, model: LinearModel, predictors: Floats) -> FoldChanges:
    """Return the model's effect on the log2 of the table's areas."""
    design = model.design
    areas = table.areas
    limit = _detection_limit(areas, design)
    logs = by_rows(
        lambda block: unit_means(np.log2(_without_zeros(block, design, limit)), design), areas
    )
    effects = fit_effects(logs, model, predictors)
    up, change = design.extremes(effects.coefficients)
    error = effects.error
    if table.foreign_share is not None:
        foreign = effects.typical_change(options.MOST_FOREIGN_CHANGE / np.log(2))
        error = np.hypot(error, table.foreign_share * foreign)
    reach = error * special.stdtrit(effects.df, 0.975)
    reach = np.where(effects.is_tested & (design.terms == 1), reach, np.nan)
    estimate, low, high = map(design.per_unit, (change, change - reach, change + reach))
    return FoldChanges(up, estimate, low, high, tail(change / error, effects.df))


def _detection_limit(areas: Floats, design: Design) -> float:
    """Return the first percentile of the areas in the tested runs."""
    tested = areas[:, design.runs]
    detected = tested[tested > 0]
    return float(np.quantile(detected, _DETECTION_QUANTILE)) if len(detected) else np.inf


def _without_zeros(areas: Floats, design: Design, limit: float) -> Floats:
    """Let a zero count as half of its row's smallest area in the tested runs.

    That would make a compound that one class lacks seem only twice as high in the other. There
    the table's ``limit`` of detection serves if it is smaller.
    """
    smallest = smallest_areas(areas[:, design.runs].astype(np.float64))
    for runs in design.runs_by_class():
        is_absent = ~(areas[:, runs] > 0).any(axis=1)
        smallest[is_absent] = np.minimum(smallest[is_absent], limit)
    return np.where(areas <= 0, smallest[:, None] / 2, areas)
