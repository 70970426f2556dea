"""Each row's effect, with its moderated standard error."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints, row_blocks
from warpdiff.stats.false_calls import tail
from warpdiff.stats.linear import Fit, LinearModel
from warpdiff.stats.logs import centred
from warpdiff.stats.moderated.prior import Prior, fit_prior


@dataclass(frozen=True)
class Effects:
    """``change`` is each row's effect on its logs, and ``error`` has ``df`` degrees of freedom.

    With several terms, the change is the root mean square of the (row, term) ``coefficients``. A
    row that never varies, or has too few units, is not ``is_tested``, and has no change. A row
    ``rests_on_one`` value if its gaps leave a class no other.
    """

    change: Floats
    error: Floats
    df: Floats
    coefficients: Floats
    is_tested: Bools
    rests_on_one: Bools
    prior: Prior

    @property
    def t(self) -> Floats:
        return self.change / self.error

    def typical_change(self, most: float) -> float:
        """Return the root mean square of the true changes, none of which counts above ``most``."""
        squares = np.minimum(self.change**2 - self.error**2, most**2)[self.is_tested]
        return float(np.sqrt(max(squares.sum(), 0) / max(len(squares), 1)))

    @cached_property
    def p_value(self) -> Floats:
        return tail(self.t, self.df, self.coefficients.shape[1])


def fit_effects(logs: Floats, model: LinearModel, predictors: Floats) -> Effects:
    """Fit each row of (row, unit) ``logs`` on the units that it has.

    The variances' prior is learnt from these same rows, with a trend in the ``predictors``.
    """
    varies = np.zeros(len(logs), bool)
    rests_on_one = np.zeros(len(logs), bool)
    fit = Fit(*np.zeros((3, len(logs))))
    size = np.full(len(logs), model.effect_size)
    coefficients = np.zeros((len(logs), model.design.terms))
    for rows, part, values in row_groups(logs, model):
        varies[rows] = (np.abs(values) > 1e-9).any(axis=1)
        own = part.fit(part.whitened(values), model.design.true_labelling)
        fit.projection[rows], fit.variance[rows], fit.df[rows] = (each[0] for each in own)
        rests_on_one[rows] = part.rests_on_one(model.design.true_labelling)[0]
        size[rows] = part.effect_size
        coefficients[rows] = part.coefficients(values)
    prior = fit_prior(fit.variance, fit.df, predictors)
    change, error = moderated_changes(fit, prior, size)
    is_tested = (fit.df > 0) & varies
    return Effects(
        change, error, prior.total_df(fit.df), coefficients, is_tested, rests_on_one, prior
    )


def moderated_changes(fit: Fit, prior: Prior, size: Floats | float) -> tuple[Floats, Floats]:
    """Return a fit's changes and their standard errors, given the model's effect ``size``."""
    return fit.projection / size, np.sqrt(prior.shrunk(fit.variance, fit.df)) / size


def row_groups(logs: Floats, model: LinearModel) -> Iterator[tuple[Ints, LinearModel, Floats]]:
    """Yield rows of (row, unit) ``logs`` that have the same units, the model of those units, and
    the rows' centred values. Rows with too few units for a test are passed over.
    """
    for rows, missing in _patterns_of_gaps(logs):
        part = model.without(missing)
        if part is not None:
            yield rows, part, centred(logs[rows])


def _patterns_of_gaps(logs: Floats) -> Iterator[tuple[Ints, Bools]]:
    """Yield some rows at a time that share a pattern, and the units that they lack."""
    missing = np.isnan(logs)
    patterns: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(missing.any(axis=1)).tolist():
        patterns.setdefault(missing[row].tobytes(), []).append(row)
    whole = np.flatnonzero(~missing.any(axis=1))
    for rows in (whole, *map(np.array, patterns.values())):
        for block in row_blocks(logs):
            if len(rows[block]):
                yield rows[block], missing[rows[0]]
