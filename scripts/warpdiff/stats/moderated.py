"""The moderated test of every row of a table of areas. Its constants are in ``options``."""

from dataclasses import dataclass, replace

import numpy as np

from warpdiff.area_table import AreaTable
from warpdiff.arrays import Bools, Floats, by_rows, finite_mean
from warpdiff.stats import false_calls, options
from warpdiff.stats.covariance import fitted_model
from warpdiff.stats.design import Design
from warpdiff.stats.effects import Effects, fit_effects
from warpdiff.stats.errors import detected_rows, inflation, widened_errors
from warpdiff.stats.fold_changes import FoldChanges, fold_changes
from warpdiff.stats.hidden_factors import with_hidden_factors
from warpdiff.stats.logs import clip_tails, unit_logs
from warpdiff.stats.options import Options
from warpdiff.stats.prior import trend_basis
from warpdiff.stats.ranking import relabelled_scores, score_q_values

MOST_DIFFER = (
    "Most compounds differ between the classes, or the classes lie along a factor that moves most "
    "of them. A disease can do that, and so can a batch, and the areas cannot tell which. They are "
    "called as they are, so check that the classes were prepared and measured together."
)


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
    logs = unit_logs(table, design)
    is_detected = detected_rows(table, design)
    predictors = _variance_predictors(logs, table, switches)
    model = fitted_model(logs, is_detected, design, switches.unequal_variances)
    changes = fold_changes(table, model, predictors)

    logs = clip_tails(logs, design) if switches.clipping else logs
    effects = fit_effects(logs, model, predictors)
    is_peak = (table.areas[:, design.runs] > table.pseudo_count[:, None]).any(axis=1)
    effects = replace(effects, is_tested=effects.is_tested & is_peak)
    p_value = effects.p_value
    if switches.hidden_factors:
        p_value = with_hidden_factors(logs, model, effects, predictors, is_detected)
    errors = widened_errors(effects, table, model, switches)
    t = _signed_t(p_value, effects, changes) * effects.error / errors.total * is_peak
    score = np.abs(t) * errors.damping

    labellings = design.labellings(switches.permutations, switches.seed)
    relabelled = relabelled_scores(logs, model, effects, errors, labellings)
    return Tested(
        changes=changes,
        t=t,
        df=effects.df,
        error=errors.total,
        damping=errors.damping,
        score=score,
        p_value=false_calls.tail(t, effects.df, design.terms),
        q_value=score_q_values(score, relabelled, effects, errors, switches),
        is_tested=effects.is_tested,
        is_detected=is_detected,
        labellings=len(labellings),
        inflation=inflation(effects, is_detected),
    )


def _variance_predictors(logs: Floats, table: AreaTable, switches: Options) -> Floats:
    """Return the columns along which variances follow a trend: strength, and any support."""
    if not switches.variance_trend:
        return np.zeros((len(logs), 0))
    unit = np.where(table.pseudo_count > 0, table.pseudo_count, 1)
    strength = np.nan_to_num(by_rows(lambda block: finite_mean(block, 1), logs) - np.log(unit))
    measures = [strength] if table.support is None else [strength, table.support]
    return np.hstack([trend_basis(values) for values in measures])


def _signed_t(p_value: Floats, effects: Effects, changes: FoldChanges) -> Floats:
    """Return the t of each p-value, or zero where the evidence contradicts the fold change."""
    if effects.coefficients.shape[1] > 1:
        return effects.t
    t = np.abs(effects.t)
    differs = (p_value != effects.p_value) & (p_value >= 1e-290)
    t[differs] = false_calls.t_of_tail(p_value[differs], effects.df[differs])
    return t * np.sign(effects.t) * (effects.t * changes.estimate > 0)
