"""Each row's effect, with its moderated standard error."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints, row_blocks
from warpdiff.stats.false_calls import tail
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import centred
from warpdiff.stats.prior import Prior, fit_prior


@dataclass(frozen=True)
class Effects:
    """``change`` is each row's effect on its logs, and ``error`` has ``df`` degrees of freedom.

    With several terms, the change is the root mean square of the (row, term) ``coefficients``. A
    row that never varies, or has too few units, is not ``is_tested``, and has no change.
    """

    change: Floats
    error: Floats
    df: Floats
    coefficients: Floats
    is_tested: Bools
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
    labelling = model.design.true_labelling
    varies = np.zeros(len(logs), bool)
    along = np.zeros(len(logs))
    variance = np.zeros(len(logs))
    df = np.zeros(len(logs))
    size = np.full(len(logs), model.effect_size)
    coefficients = np.zeros((len(logs), model.design.terms))
    for rows, missing in _patterns_of_gaps(logs):
        part = model.without(missing)
        if part is not None:
            values = centred(logs[rows])
            varies[rows] = (np.abs(values) > 1e-9).any(axis=1)
            (along[rows],), (variance[rows],) = part.fit(part.whitened(values), labelling)
            df[rows] = part.df(labelling)[0]
            size[rows] = part.effect_size
            coefficients[rows] = part.coefficients(values)
    prior = fit_prior(variance, df, predictors)
    error = np.sqrt(prior.shrunk(variance, df)) / size
    is_tested = (df > 0) & varies
    return Effects(along / size, error, df + prior.df, coefficients, is_tested, prior)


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
