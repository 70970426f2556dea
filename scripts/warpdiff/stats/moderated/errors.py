"""What makes a change less sure than the scatter of its replicates says."""

from typing import NamedTuple

import numpy as np

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Bools, Floats, Ints, by_rows
from warpdiff.stats import options
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import t_of_tail
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated import empirical_null
from warpdiff.stats.moderated.effects import Effects
from warpdiff.stats.options import Options

_MOST_WEAKNESS = 1e3


class Errors(NamedTuple):
    """Each row's standard error gains an ``added`` one from drift, leaks and dilution, is no less
    than ``least``, and is multiplied by ``widening``. Rows run along the last axis of any argument.

    The ``floor`` keeps faint and tiny changes off the top of the list (Tusher et al. 2001).
    A t with few degrees of freedom is often large by chance, so it has less ``trust``.
    """

    added: Floats
    least: Floats
    floor: Floats
    trust: Floats
    widening: float = 1.0

    def of_rows(self, rows: Ints) -> "Errors":
        """Return the errors of some rows."""
        parts = self.added, self.least, self.floor, self.trust
        added, least, floor, trust = (part[rows] for part in parts)
        return Errors(added, least, floor, trust, self.widening)

    def total(self, error: Floats) -> Floats:
        """Return the whole standard error, given the ``error`` that the replicates show."""
        return self.widening * np.maximum(np.sqrt(error**2 + self.added**2), self.least)

    def damping(self, error: Floats) -> Floats:
        """Return the factor that takes an absolute t to its score."""
        return self.score(self.total(error), error)

    def score(self, change: Floats, error: Floats) -> Floats:
        """Return the score of each ``change``, whose replicates show this standard ``error``."""
        return self.trust * np.abs(change) / np.sqrt(self.total(error) ** 2 + self.floor**2)


def widened_errors(
    effects: Effects, table: AreaTable, model: LinearModel, switches: Options
) -> Errors:
    """Return the errors of the ``effects``, with what the table knows of drift and faint peaks."""
    drift = _drift_error(table, model) * switches.drift_error
    added = np.hypot(drift, _leak_error(table, effects) * switches.leak_error)
    added = np.hypot(added, _dilution_error(effects) * table.is_unscaled)
    none = np.zeros(len(added))
    if not switches.error_floor or len(added) == 0:
        return Errors(added, none, none, none + 1)
    least = options.SYSTEMATIC_ERROR * (table.error_floor > 0)
    if table.fit_error is not None:
        # What the fit gets wrong may go with the classes, so more runs do not lessen it.
        least = np.hypot(least, table.fit_error)
    errors = Errors(added, least, none, _trust(effects))
    is_detected = detected_rows(table, model.design)
    if model.design.labelling_count() <= options.FEWEST_DIVISIONS:
        widening = min(inflation(effects, is_detected), options.MOST_WIDENING)
        errors = errors._replace(widening=widening)
    total = errors.total(effects.error)
    typical = np.median(total[is_detected] if is_detected.any() else total)
    weakness = table.pseudo_count / (_carried_areas(table.areas, model.design) + 1e-30)
    multiple = table.error_floor + np.minimum(weakness, _MOST_WEAKNESS)
    return errors._replace(floor=options.LEAST_ERROR * typical * multiple)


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


def _trust(effects: Effects) -> Floats:
    """Return the factors that make a rare t as rare in every row as in the median one."""
    if not effects.is_tested.any():
        return np.ones(len(effects.df))
    rare = t_of_tail(np.array(options.RARE), np.maximum(effects.df, 1))
    return np.median(rare[effects.is_tested]) / rare


def _dilution_error(effects: Effects) -> float:
    """Return the change that all rows share, which in unscaled runs may be one of dilution."""
    change = effects.change[effects.is_tested]
    if len(change) < options.FEWEST_TO_SHARE:
        return 0.0
    return float(max(change.min(), -change.max(), 0))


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
