"""The moderated test of every row of a table of areas. Its constants are in ``options``."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from warpdiff.area_table import AreaTable, logs_with_gaps
from warpdiff.arrays import Bools, Floats, finite_mean
from warpdiff.stats import empirical_null, false_calls, options
from warpdiff.stats.covariance import fitted_model
from warpdiff.stats.design import Design, Labellings
from warpdiff.stats.effects import Effects, fit_effects
from warpdiff.stats.fold_changes import FoldChanges, fold_changes
from warpdiff.stats.hidden_factors import with_hidden_factors
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import centred, clip_tails, unit_means
from warpdiff.stats.options import Options
from warpdiff.stats.prior import trend_basis

MOST_DIFFER = (
    "Most compounds differ between the classes, or the classes lie along a factor that moves most "
    "of them. A disease can do that, and so can a batch, and the areas cannot tell which. They are "
    "called as they are, so check that the classes were prepared and measured together."
)
_SCORES_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Tested:
    """The arrays have an entry for each row of the table.

    ``t`` is the evidence of all stages as a t with ``df`` degrees of freedom, and has the sign of
    the change. ``error`` is the standard error of a change in natural logs. The ``score``, by
    which rows are ranked, is ``damping`` times the absolute t. The null came from so many
    ``labellings``, and the bulk of the scores scatters ``inflation`` times as widely as chance.
    """

    changes: FoldChanges
    t: Floats
    df: Floats
    error: Floats
    damping: Floats
    score: Floats
    p_value: Floats
    q_value: Floats
    is_tested: Bools
    is_detected: Bools
    labellings: int
    inflation: float

    @property
    def most_differ(self) -> bool:
        """Whether the classes lie along something that moves most rows."""
        if self.is_detected.sum() < options.FEWEST_ROWS:
            return False
        share = np.mean(self.p_value[self.is_detected] < 0.05)
        return bool(self.inflation >= options.WIDE_SPREAD or share > options.MOST_ROWS)


def moderated_test(table: AreaTable, design: Design, switches: Options) -> Tested:
    """Test each row of ``table`` for the effect that ``design`` names."""
    logs = unit_means(logs_with_gaps(table.areas, table.pseudo_count), design)
    is_detected = detected_rows(table, design)
    predictors = _variance_predictors(logs, table, switches)
    model = fitted_model(centred(logs[is_detected]), design, switches.unequal_variances)
    changes = fold_changes(table.areas, model, predictors)

    if switches.clipping:
        logs = clip_tails(logs, design)
    effects = fit_effects(logs, model, predictors)
    p_value = effects.p_value
    if switches.hidden_factors:
        p_value = with_hidden_factors(logs, model, effects, predictors, is_detected)
    drift_error = _drift_error(table, model) * switches.drift_error
    error = np.hypot(effects.error, drift_error)
    if switches.error_floor:
        error = np.maximum(error, options.SYSTEMATIC_ERROR * (table.error_floor > 0))
    t = _signed_t(p_value, effects, changes) * effects.error / error
    p_value = false_calls.tail(t, effects.df, design.terms)

    floor = _error_floor(error, table, design, is_detected) * switches.error_floor
    damping = error / np.hypot(error, floor)
    score = np.abs(t) * damping
    labellings = design.labellings(switches.permutations, switches.seed)
    relabelled = _relabelled_scores(logs, model, effects, labellings, np.hypot(floor, drift_error))
    q_value = np.full(len(score), np.nan)
    if switches.permutations:
        q_value = _q_values(score, damping, effects, relabelled, switches)
    return Tested(
        changes,
        t,
        effects.df,
        error,
        damping,
        score,
        p_value,
        q_value,
        effects.is_tested,
        is_detected,
        len(labellings),
        _inflation(effects, design, is_detected),
    )


def _carried_areas(areas: Floats, design: Design) -> Floats:
    """Return the area that each row reaches in three runs, or in as many as a smaller class has."""
    return np.sort(np.nan_to_num(areas[:, design.runs]))[:, -min(design.smaller_class, 3)]


def detected_rows(table: AreaTable, design: Design) -> Bools:
    """Return which rows stand above their pseudo-count in enough runs to be a marker."""
    return _carried_areas(table.areas, design) > table.pseudo_count


def _variance_predictors(logs: Floats, table: AreaTable, switches: Options) -> Floats:
    """Return the columns along which variances follow a trend: strength, and any support."""
    if not switches.variance_trend:
        return np.zeros((len(logs), 0))
    unit = np.where(table.pseudo_count > 0, table.pseudo_count, 1)
    strength = np.nan_to_num(finite_mean(logs, 1) - np.log(unit))
    measures = [strength] if table.support is None else [strength, table.support]
    return np.hstack([trend_basis(values) for values in measures])


def _drift_error(table: AreaTable, model: LinearModel) -> Floats:
    """Return the error that the correction of drift leaves in each change.

    In a mixed order it is part of the residuals already, so only what exceeds that counts.
    """
    curves = table.drift_curves
    if curves is None or table.drift_variance is None:
        return np.zeros(len(table.areas))
    directions = model.directions(model.design.true_labelling).reshape(-1, len(model.whiten))
    weights = directions @ model.whiten @ model.design.averaging(len(curves))
    excess = ((weights @ curves) ** 2 - weights**2 @ curves**2).mean(axis=0)
    return np.sqrt(table.drift_variance @ excess.clip(min=0)) / model.effect_size


def _signed_t(p_value: Floats, effects: Effects, changes: FoldChanges) -> Floats:
    """Return the t of each p-value, or zero where the evidence contradicts the fold change."""
    if effects.coefficients.shape[1] > 1:
        return effects.t
    t = false_calls.t_of_tail(p_value, effects.df)
    t = np.where((p_value == effects.p_value) | (p_value < 1e-290), np.abs(effects.t), t)
    return t * np.sign(effects.t) * (effects.t * changes.estimate > 0)


def _error_floor(error: Floats, table: AreaTable, design: Design, is_detected: Bools) -> Floats:
    """Return the least errors that keep faint and tiny changes off the top (Tusher et al. 2001)."""
    errors = error[is_detected] if is_detected.any() else error
    typical = float(np.median(errors)) if len(errors) else 0.0
    weakness = table.pseudo_count / (_carried_areas(table.areas, design) + 1e-30)
    return options.LEAST_ERROR * typical * (table.error_floor + np.minimum(weakness, 1e3))


def _relabelled_scores(
    logs: Floats, model: LinearModel, effects: Effects, labellings: Labellings, floor: Floats
) -> Iterator[Floats]:
    """Yield batches of (labelling, tested row) scores, under all but the true labelling."""
    white = centred(logs) @ model.whiten.T
    count = max(_SCORES_AT_ONCE // max(len(logs) * model.design.terms, 1), 1)
    for start in range(1, len(labellings), count):
        batch = labellings[start : start + count]
        along, variance = model.fit(white, batch)
        variance = effects.prior.shrunk(variance, model.df(batch)[:, None])
        scores = np.abs(along) / np.sqrt(variance + (floor * model.effect_size) ** 2)
        yield scores[:, effects.is_tested]


def _q_values(
    score: Floats,
    damping: Floats,
    effects: Effects,
    relabelled: Iterator[Floats],
    switches: Options,
) -> Floats:
    """Return q-values by the larger of two counts of chance scores. An untested row gets one."""
    rows = effects.is_tested
    terms = effects.coefficients.shape[1]
    by_chance = np.maximum(
        false_calls.under_normal_errors(score[rows], damping[rows], effects.df[rows], terms),
        false_calls.under_relabelling(score[rows], relabelled),
    )
    if switches.unchanged_share:
        by_chance *= false_calls.unchanged_share(effects.p_value[rows])
    q_value = np.ones(len(score))
    q_value[rows] = false_calls.q_values(score[rows], by_chance)
    return q_value


def _inflation(effects: Effects, design: Design, is_detected: Bools) -> float:
    """Return by how much the bulk of the plain scores is surely wider than chance makes it."""
    if design.terms > 1 or is_detected.sum() < options.FEWEST_ROWS:
        return 1.0
    scores = empirical_null.normal_scores(effects.t, effects.df)[is_detected]
    return max(empirical_null.spread(scores, errors=-1), 1.0)
