"""The moderated test of every row of a table of areas. Its constants are in ``options``."""

from dataclasses import dataclass, field, replace

import numpy as np

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Bools, Floats, Ints, by_rows, finite_mean
from warpdiff.stats import false_calls, options
from warpdiff.stats.copies import copied_units, repeated_in_class
from warpdiff.stats.design import Design
from warpdiff.stats.logs import clip_tails, unit_logs
from warpdiff.stats.moderated.covariance import fitted_model
from warpdiff.stats.moderated.effects import Effects, fit_effects
from warpdiff.stats.moderated.errors import detected_rows, inflation, widened_errors
from warpdiff.stats.moderated.fold_changes import FoldChanges, fold_changes
from warpdiff.stats.moderated.gaps import rows_near_limits, rows_with_gaps
from warpdiff.stats.moderated.hidden_factors import with_hidden_factors
from warpdiff.stats.moderated.prior import trend_basis
from warpdiff.stats.moderated.ranking import relabelled_scores, score_q_values
from warpdiff.stats.options import Options

MOST_DIFFER = (
    "Most compounds differ between the classes, or the classes lie along a factor that moves most "
    "of them. A disease can do that, and so can a batch, and the areas cannot tell which. They are "
    "called as they are, so check that the classes were prepared and measured together."
)
_NOTES = (
    "called as part of a list: its own p-value is above 0.05",
    "called after removing hidden factors, which the interval keeps",
    "called with less weight on weak or missing areas than the interval gives them",
    "called with less weight on far values than the interval gives them",
)


@dataclass(frozen=True)
class Tested:
    """The arrays have an entry for each row of the table.

    ``t`` is the evidence of all stages as a t with ``df`` degrees of freedom, and has the sign of
    the change. ``error`` is the standard error of a change in natural logs. The ``score``, by
    which rows are ranked, is ``damping`` times the absolute t. The null came from so many
    ``labellings``, and the bulk of the scores scatters ``inflation`` times as widely as chance.
    ``extra_evidence`` numbers the entry of ``_NOTES`` that best explains a call, should its
    interval hold zero. A row that ``rests_on_one`` value in a class has a change but no test.
    ``stages`` names what was done beyond limma's test, for the methods text.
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
    extra_evidence: Ints | None = None
    rests_on_one: Bools | None = None
    stages: list[str] = field(default_factory=list)

    def interval_notes(self, q_threshold: float) -> list[str]:
        """Return why each row is called though its interval holds zero, or else an empty text."""
        is_odd = (self.q_value <= q_threshold) & (self.changes.low * self.changes.high <= 0)
        if self.extra_evidence is None:
            return [""] * len(is_odd)
        return np.where(is_odd, np.array(_NOTES, object)[self.extra_evidence], "").tolist()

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
    copies = repeated_in_class(copied_units(table, design), design)
    logs[:, copies] = np.nan
    effects = fit_effects(logs, model, predictors)
    is_shown = table.areas[:, design.runs] > table.pseudo_count[:, None]
    counts = is_shown.any(axis=1) & ~effects.rests_on_one
    effects = replace(effects, is_tested=effects.is_tested & counts)
    is_filled = np.isin(np.arange(len(logs)), rows_with_gaps(table, design.runs))
    p_value = effects.p_value
    if switches.hidden_factors:
        p_value = with_hidden_factors(logs, model, effects, predictors, is_detected, is_filled)
    errors = widened_errors(effects, table, model, switches)
    # The evidence of all stages counts as the change that would have the same p-value.
    evidence = _signed_t(p_value, effects, changes, is_filled) * effects.error * counts
    score = errors.score(evidence, effects.error)
    t = evidence / errors.total(effects.error)
    own_p = false_calls.tail(t, effects.df, design.terms)
    is_clear = is_shown.all(axis=1)

    labellings = design.labellings(switches.permutations, switches.seed)
    relabelled = relabelled_scores(logs, model, effects, errors, labellings[1:])
    ran = {
        "gaps": is_filled.any(),
        "limits": len(rows_near_limits(table, design)) > 0,
        "clipping": switches.clipping and len(design.units) >= options.FEWEST_UNITS_TO_CLIP,
        "copies": bool(copies),
        "welch": not (model.has_one_variance or model.is_within.any()),
        "factors": p_value is not effects.p_value,
        "floor": errors.floor.any(),
        "normal errors": len(labellings) > 0,
        "relabelling": len(labellings) > 1,
        "unchanged share": len(labellings) > 0 and effects.is_tested.sum() >= options.FEWEST_ROWS,
    }
    return Tested(
        changes=changes,
        t=t,
        df=effects.df,
        error=errors.total(effects.error),
        damping=errors.damping(effects.error),
        score=score,
        p_value=own_p,
        q_value=score_q_values(score, relabelled, effects, errors, switches),
        is_tested=effects.is_tested,
        is_detected=is_detected,
        labellings=len(labellings),
        inflation=inflation(effects, is_detected),
        extra_evidence=np.argmax(
            [own_p > 0.05, effects.p_value > 0.05, ~is_clear, is_clear], axis=0
        ),
        rests_on_one=effects.rests_on_one,
        stages=[name for name, has_run in ran.items() if has_run],
    )


def _variance_predictors(logs: Floats, table: AreaTable, switches: Options) -> Floats:
    """Return the columns along which variances follow a trend: strength, and any support."""
    if not switches.variance_trend:
        return np.zeros((len(logs), 0))
    unit = np.where(table.pseudo_count > 0, table.pseudo_count, 1)
    strength = np.nan_to_num(by_rows(lambda block: finite_mean(block, 1), logs) - np.log(unit))
    measures = [strength]
    if table.support is not None and len(np.unique(table.support)) > 1:
        measures.append(table.support)
    return np.hstack([trend_basis(values) for values in measures])


def _signed_t(p_value: Floats, effects: Effects, changes: FoldChanges, is_filled: Bools) -> Floats:
    """Return the t of each p-value, or zero where the evidence contradicts the fold change.

    What was only expected in the gaps of a row that ``is_filled`` must not make it a marker. So if
    its fold change gives no hint of one, it gets that change's p-value.
    """
    if effects.coefficients.shape[1] > 1:
        return effects.t
    shown = np.asarray(changes.p_value)
    is_unshown = is_filled & (shown >= options.FILLING_GATE)
    p_value = np.where(is_unshown, np.maximum(p_value, shown), p_value)
    t = np.abs(effects.t)
    differs = (p_value != effects.p_value) & (p_value >= 1e-290)
    t[differs] = false_calls.t_of_tail(p_value[differs], effects.df[differs])
    return t * np.sign(effects.t) * (effects.t * changes.estimate > 0)
