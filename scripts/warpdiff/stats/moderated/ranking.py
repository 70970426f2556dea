"""The q-values of the moderated test's scores."""

from collections.abc import Iterator

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.stats import false_calls
from warpdiff.stats.design import Labellings
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated.effects import Effects, moderated_changes, row_groups
from warpdiff.stats.moderated.errors import Errors
from warpdiff.stats.options import Options

_SCORES_AT_ONCE = 1 << 21
Batches = Iterator[tuple[Ints, Floats]]  # some rows, and their (labelling, row) scores


def score_q_values(
    score: Floats, relabelled: Batches, effects: Effects, errors: Errors, switches: Options
) -> Floats:
    """Return q-values by the larger of two counts of chance scores. An untested row gets one."""
    if not switches.permutations:
        return np.full(len(score), np.nan)
    rows = effects.is_tested
    place = np.cumsum(rows) - 1
    tested = ((place[own[rows[own]]], null[:, rows[own]]) for own, null in relabelled)
    share = false_calls.unchanged_share(effects.p_value[rows]) if switches.unchanged_share else 1
    damping = errors.damping(effects.error)[rows]
    terms = effects.coefficients.shape[1]
    by_chance = np.maximum(
        share * false_calls.under_normal_errors(score[rows], damping, effects.df[rows], terms),
        false_calls.under_relabelling(score[rows], tested, share),
    )
    q_value = np.ones(len(score))
    q_value[rows] = false_calls.q_values(score[rows], by_chance)
    return q_value


def relabelled_scores(
    logs: Floats, model: LinearModel, effects: Effects, errors: Errors, labellings: Labellings
) -> Batches:
    """Yield the scores of the (row, unit) ``logs`` under the ``labellings``, a batch at a time.

    They come from the same fit and the same errors as the true scores do.
    """
    for rows, part, values in row_groups(logs, model) if len(labellings) else ():
        white = part.whitened(values)
        prior = effects.prior.of_rows(rows)
        count = max(_SCORES_AT_ONCE // max(len(rows) * model.design.terms, 1), 1)
        for start in range(0, len(labellings), count):
            batch = labellings[start : start + count]
            change, error = moderated_changes(part.fit(white, batch), prior, part.effect_size)
            change[part.rests_on_one(batch)] = 0
            yield rows, errors.of_rows(rows).score(change, error)
