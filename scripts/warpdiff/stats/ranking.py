"""The q-values of the moderated test's scores."""

from collections.abc import Iterator

import numpy as np

from warpdiff.arrays import Floats, by_rows
from warpdiff.stats import false_calls
from warpdiff.stats.design import Labellings
from warpdiff.stats.effects import Effects
from warpdiff.stats.errors import Errors
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import centred
from warpdiff.stats.options import Options

_SCORES_AT_ONCE = 1 << 21


def score_q_values(
    score: Floats, relabelled: Iterator[Floats], effects: Effects, errors: Errors, switches: Options
) -> Floats:
    """Return q-values by the larger of two counts of chance scores. An untested row gets one."""
    if not switches.permutations:
        return np.full(len(score), np.nan)
    rows = effects.is_tested
    terms = effects.coefficients.shape[1]
    by_chance = np.maximum(
        false_calls.under_normal_errors(score[rows], errors.damping[rows], effects.df[rows], terms),
        false_calls.under_relabelling(score[rows], relabelled),
    )
    if switches.unchanged_share:
        by_chance *= false_calls.unchanged_share(effects.p_value[rows])
    q_value = np.ones(len(score))
    q_value[rows] = false_calls.q_values(score[rows], by_chance)
    return q_value


def relabelled_scores(
    logs: Floats, model: LinearModel, effects: Effects, errors: Errors, labellings: Labellings
) -> Iterator[Floats]:
    """Yield batches of (labelling, tested row) scores, under all but the true labelling."""
    white = by_rows(lambda block: model.whitened(centred(block)), logs)
    floor = np.hypot(errors.floor, errors.drift)
    count = max(_SCORES_AT_ONCE // max(len(logs) * model.design.terms, 1), 1)
    for start in range(1, len(labellings), count):
        batch = labellings[start : start + count]
        along, variance = model.fit(white, batch)
        variance = effects.prior.shrunk(variance, model.df(batch)[:, None])
        scores = np.abs(along) / np.sqrt(variance + (floor * model.effect_size) ** 2)
        yield scores[:, effects.is_tested]
