"""A few compounds that tell two classes apart, by sparse logistic regression.

Everything that looks at labels is done in ``fit_panel``, which the cross-validation calls anew for
each fold.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints, by_rows
from warpdiff.stats.cohort.lasso import lasso_logistic
from warpdiff.stats.design import Design

MOST_COMPOUNDS = 10  # a targeted assay of more is seldom built
_SCREENED = 25  # compounds with the largest t, among which the penalty chooses
_WEAKER = (1.25, 1.7, 2.5, 4.0, 8.0)  # than the penalty that admits no compound
_OUTER, _INNER = 10, 4
_REPEATS, _ENOUGH = 2, 100  # with more subjects than this, a second dealing of folds adds little


class Panel(NamedTuple):
    """The log odds are ``intercept`` plus ``weight`` times the standardised log amounts of the
    ``compounds``. ``spread`` is their deviation in the subjects that it was fitted on.
    """

    compounds: Ints
    centre: Floats
    scale: Floats
    weight: Floats
    intercept: float
    spread: float

    def log_odds(self, logs: Floats) -> Floats:
        """Return each unit's log odds of being a case, from (unit, compound) log amounts."""
        return (logs[:, self.compounds] - self.centre) / self.scale @ self.weight + self.intercept


class CrossValidated(NamedTuple):
    """The (repeat, unit) held-out ``scores``, and the share of folds that chose each compound.

    ``log_odds`` is each unit's mean over the repeats, on the scale of the folds' own panels.
    """

    scores: Floats
    chosen_share: Floats
    log_odds: Floats


def nuisance_of(design: Design) -> Floats:
    """Return the (unit, column) batches and covariates.

    A pair's mean stays in the amounts, because a panel must tell the class of a single sample.
    """
    if np.array_equal(design.stratum, design.block):
        return design.covariates
    return np.c_[design.stratum[:, None] == np.unique(design.stratum)[1:], design.covariates]


def adjusted(logs: Floats, nuisance: Floats, known: Bools | slice = slice(None)) -> Floats:
    """Return (unit, compound) logs less what ``nuisance`` predicts, fitted on ``known`` units."""
    if nuisance.shape[1] == 0:
        return logs
    columns = nuisance - nuisance[known].mean(axis=0)
    weights = np.zeros(columns.T.shape)
    weights[:, known] = np.linalg.pinv(columns[known])
    rest = columns @ (-weights @ logs)
    rest += logs
    return rest


def folds(is_case: Bools, subject: Ints, count: int, rng: np.random.Generator) -> Iterator[Bools]:
    """Yield the units that each fold holds out. Subjects stay whole, and classes are even."""
    number_of = np.unique(subject, return_inverse=True)[1]
    share = np.bincount(number_of, is_case) / np.bincount(number_of)
    fold = np.lexsort((rng.random(len(share)), share)).argsort()[number_of] % count
    return (fold == number for number in np.unique(fold))


def _path(logs: Floats, units: Ints, is_case: Bools, weaker: tuple[float, ...]) -> list[Panel]:
    """Fit a panel to the ``units`` at each penalty. One that is too large gives way to the last."""
    is_case = is_case[units]
    balance = np.where(is_case, 0.5 / is_case.mean(), 0.5 / (1 - is_case.mean()))

    def moments(block: Floats) -> Floats:
        own = block[:, units]
        return np.c_[own.mean(axis=1), own.std(axis=1) + 1e-9, own @ (balance * (is_case - 0.5))]

    centre, scale, difference = by_rows(moments, logs.T).T
    pull = np.abs(difference) / scale * (scale > 1e-6)
    kept = np.argsort(-pull, kind="stable")[:_SCREENED]
    values = (logs[:, kept][units] - centre[kept]) / scale[kept]
    panels = list[Panel]()
    penalties = max(pull.max(), 1e-9) / np.array(weaker)
    for *slopes, intercept in lasso_logistic(values, is_case, balance, penalties):
        weight = np.array(slopes)
        used = np.argsort(-np.abs(weight), kind="stable")[: np.count_nonzero(weight)]
        if len(used) > MOST_COMPOUNDS and panels:
            return panels + panels[-1:] * (len(weaker) - len(panels))
        used = used[:MOST_COMPOUNDS]
        chosen = kept[used]
        spread = float((values[:, used] @ weight[used]).std())
        panels.append(Panel(chosen, centre[chosen], scale[chosen], weight[used], intercept, spread))
    return panels


def fit_panel(
    logs: Floats,
    is_case: Bools,
    subject: Ints,
    rng: np.random.Generator,
    known: Bools | slice = slice(None),
) -> Panel:
    """Fit the ``known`` units of (unit, compound) logs. Inner folds choose the penalty."""
    units = np.arange(len(logs))[known]
    cases = is_case[units]
    deviance = np.zeros(len(_WEAKER))
    sign = np.where(cases, 1, -1)
    balance = 1 / np.where(cases, cases.sum(), (~cases).sum())
    for out in folds(cases, subject[units], _INNER, rng):
        panels = _path(logs, units[~out], is_case, _WEAKER)
        odds = np.array([each.log_odds(logs)[units[out]] for each in panels])
        deviance += np.logaddexp(0, -sign[out] * odds) @ balance[out]
    return _path(logs, units, is_case, _WEAKER[: deviance.argmin() + 1])[-1]


def cross_validate(
    logs: Floats,
    is_case: Bools,
    subject: Ints,
    rng: np.random.Generator,
    nuisance: Floats | None = None,
) -> CrossValidated:
    """Score each unit by a panel that was chosen and fitted without it.

    Each fold's scores are in units of its own spread, so that folds can be pooled.

    The effects of the (unit, column) ``nuisance`` are learnt without the held-out units too.
    """
    scores = np.zeros((_REPEATS if len(logs) <= _ENOUGH else 1, len(logs)))
    chosen = np.zeros(logs.shape[1])
    log_odds = np.zeros(len(logs))
    count = 0
    for repeat in scores:
        for out in folds(is_case, subject, _OUTER, rng):
            values = logs if nuisance is None else adjusted(logs, nuisance, ~out)
            panel = fit_panel(values, is_case, subject, rng, ~out)
            odds = panel.log_odds(values)[out]
            repeat[out] = odds / (panel.spread or np.inf)
            log_odds[out] += odds / len(scores)
            del values  # A large table has no room for two of these.
            chosen[panel.compounds] += 1
            count += 1
    return CrossValidated(scores, chosen / count, log_odds)
