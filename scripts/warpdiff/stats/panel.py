"""A few compounds that tell two classes apart, by sparse logistic regression.

Everything that looks at labels is done in ``fit_panel``, which the cross-validation calls anew for
each fold.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sklearn import config_context
from sklearn.linear_model import LogisticRegression

from warpdiff.arrays import Bools, Floats, Ints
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
        """Of (unit, compound) log amounts."""
        return (logs[:, self.compounds] - self.centre) / self.scale @ self.weight + self.intercept


class CrossValidated(NamedTuple):
    """The (repeat, unit) held-out ``scores``, and the share of folds that chose each compound."""

    scores: Floats
    chosen_share: Floats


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
    return logs - columns @ (np.linalg.pinv(columns[known]) @ logs[known])


def folds(is_case: Bools, subject: Ints, count: int, rng: np.random.Generator) -> Iterator[Bools]:
    """Which units are held out. A subject stays whole, and the classes are dealt evenly."""
    number_of = np.unique(subject, return_inverse=True)[1]
    share = np.bincount(number_of, is_case) / np.bincount(number_of)
    fold = np.lexsort((rng.random(len(share)), share)).argsort()[number_of] % count
    return (fold == number for number in np.unique(fold))


def _path(logs: Floats, is_case: Bools, weaker: tuple[float, ...]) -> list[Panel]:
    """A panel at each penalty. One that would be too large is replaced by the one before."""
    centre = logs.mean(axis=0)
    scale = logs.std(axis=0) + 1e-9
    balance = np.where(is_case, 0.5 / is_case.mean(), 0.5 / (1 - is_case.mean()))
    pull = np.abs((balance * (is_case - 0.5)) @ logs) / scale * (scale > 1e-6)
    kept = np.argsort(-pull, kind="stable")[:_SCREENED]
    values = (logs[:, kept] - centre[kept]) / scale[kept]
    panels = list[Panel]()
    for factor in weaker:
        model = LogisticRegression(
            C=factor / max(pull.max(), 1e-9),
            l1_ratio=1,
            solver="liblinear",
            random_state=0,
            tol=1e-3,
        )
        with config_context(assume_finite=True, skip_parameter_validation=True):
            weight = model.fit(values, is_case, balance).coef_[0]
        used = np.argsort(-np.abs(weight), kind="stable")[: np.count_nonzero(weight)]
        if len(used) > MOST_COMPOUNDS and panels:
            return panels + panels[-1:] * (len(weaker) - len(panels))
        used = used[:MOST_COMPOUNDS]
        chosen = kept[used]
        spread = float((values[:, used] @ weight[used]).std())
        panels.append(
            Panel(chosen, centre[chosen], scale[chosen], weight[used], model.intercept_[0], spread)
        )
    return panels


def fit_panel(logs: Floats, is_case: Bools, subject: Ints, rng: np.random.Generator) -> Panel:
    """Of (unit, compound) log amounts. Inner folds choose the penalty, by their deviance."""
    losses = np.zeros(len(_WEAKER))
    sign = np.where(is_case, 1, -1)
    balance = 1 / np.where(is_case, is_case.sum(), (~is_case).sum())
    for out in folds(is_case, subject, _INNER, rng):
        odds = np.array(
            [each.log_odds(logs[out]) for each in _path(logs[~out], is_case[~out], _WEAKER)]
        )
        losses += np.logaddexp(0, -sign[out] * odds) @ balance[out]
    return _path(logs, is_case, _WEAKER[: losses.argmin() + 1])[-1]


def cross_validate(
    logs: Floats,
    is_case: Bools,
    subject: Ints,
    rng: np.random.Generator,
    nuisance: Floats | None = None,
) -> CrossValidated:
    """Each fold's scores are in units of its own spread, so that folds can be pooled.

    The effects of the (unit, column) ``nuisance`` are learnt without the held-out units too.
    """
    scores = np.zeros((_REPEATS if len(logs) <= _ENOUGH else 1, len(logs)))
    chosen = np.zeros(logs.shape[1])
    count = 0
    for repeat in scores:
        for out in folds(is_case, subject, _OUTER, rng):
            values = logs if nuisance is None else adjusted(logs, nuisance, ~out)
            panel = fit_panel(values[~out], is_case[~out], subject[~out], rng)
            repeat[out] = panel.log_odds(values[out]) / (panel.spread or np.inf)
            chosen[panel.compounds] += 1
            count += 1
    return CrossValidated(scores, chosen / count)
