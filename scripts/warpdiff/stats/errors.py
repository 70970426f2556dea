"""What makes a change less sure than the scatter of its replicates says."""

from typing import NamedTuple

import numpy as np

from warpdiff.area_table import AreaTable
from warpdiff.arrays import Bools, Floats, by_rows
from warpdiff.stats import empirical_null, options
from warpdiff.stats.design import Design
from warpdiff.stats.effects import Effects
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.options import Options

_MOST_WEAKNESS = 1e3


class Errors(NamedTuple):
    """Each row's ``total`` standard error, which includes what the correction of ``drift`` leaves.

    The ``floor`` keeps faint and tiny changes off the top of the list (Tusher et al. 2001).
    """

    total: Floats
    drift: Floats
    floor: Floats

    @property
    def damping(self) -> Floats:
        """The factor that takes an absolute t to its score."""
        return self.total / np.hypot(self.total, self.floor)


def widened_errors(
    effects: Effects, table: AreaTable, model: LinearModel, switches: Options
) -> Errors:
    """Return the errors of the ``effects``, with what the table knows of drift and faint peaks."""
    drift = _drift_error(table, model) * switches.drift_error
    total = np.hypot(
        effects.error, np.hypot(drift, _leak_error(table, effects) * switches.leak_error)
    )
    if not switches.error_floor or len(total) == 0:
        return Errors(total, drift, np.zeros(len(total)))
    total = np.maximum(total, options.SYSTEMATIC_ERROR * (table.error_floor > 0))
    is_detected = detected_rows(table, model.design)
    if model.design.labelling_count() <= options.FEWEST_DIVISIONS:
        total *= min(inflation(effects, is_detected), options.MOST_WIDENING)
    typical = np.median(total[is_detected] if is_detected.any() else total)
    weakness = table.pseudo_count / (_carried_areas(table.areas, model.design) + 1e-30)
    multiple = table.error_floor + np.minimum(weakness, _MOST_WEAKNESS)
    return Errors(total, drift, options.LEAST_ERROR * typical * multiple)


def inflation(effects: Effects, is_detected: Bools) -> float:
    """Return by how much the bulk of the plain scores is surely wider than chance makes it."""
    if effects.coefficients.shape[1] > 1 or is_detected.sum() < options.FEWEST_ROWS:
        return 1.0
    scores = empirical_null.normal_scores(effects.t, effects.df)[is_detected]
    return max(empirical_null.spread(scores, errors=-1), 1.0)


def detected_rows(table: AreaTable, design: Design) -> Bools:
    """Return which rows stand above their pseudo-count in enough runs to be a marker."""
    return _carried_areas(table.areas, design) > table.pseudo_count


def _carried_areas(areas: Floats, design: Design) -> Floats:
    """Return the area that each row reaches in three runs, or in as many as a smaller class has."""
    runs = design.runs
    place = len(runs) - min(design.smaller_class, 3)
    return by_rows(lambda part: np.partition(np.nan_to_num(part[:, runs]), place)[:, place], areas)


def _leak_error(table: AreaTable, effects: Effects) -> Floats:
    """Return how far the overlapping rows could have moved each row's change.

    A row gets no doubt from a lesser neighbour that changes no more than it does itself. An
    unknown neighbour changes as the rows do on average, so it matters where many change much.
    """
    leaks = table.leaks
    if table.foreign_share is not None:
        return table.foreign_share * effects.typical_change(options.MOST_FOREIGN_CHANGE)
    if leaks is None:
        return np.zeros(len(table.areas))
    change = np.abs(effects.change)
    is_clear = np.abs(effects.t) > options.LEAKING_T
    size = by_rows(lambda block: np.nansum(block, axis=1), table.areas)
    explained = change[leaks.row] * (size[leaks.other] < size[leaks.row])
    excess = (change[leaks.other] - explained).clip(min=0) * is_clear[leaks.other]
    moved = leaks.share * np.hypot(excess, options.OVERLAP_ERROR)
    return np.sqrt(np.bincount(leaks.row, moved**2, len(change)))


def _drift_error(table: AreaTable, model: LinearModel) -> Floats:
    """Return the error that the correction of drift leaves in each change.

    In a mixed order it is part of the residuals already, so only what exceeds that counts.
    """
    curves = table.drift_curves
    if curves is None or table.drift_variance is None:
        return np.zeros(len(table.areas))
    weights = model.unit_weights(model.true_directions) @ model.design.averaging(len(curves))
    excess = ((weights @ curves) ** 2 - weights**2 @ curves**2).mean(axis=0)
    return np.sqrt(table.drift_variance @ excess.clip(min=0)) / model.effect_size
