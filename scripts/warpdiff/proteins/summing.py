"""Sums peptides up to proteins: a log area is the peptide's response plus the protein's level."""

from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from warpdiff.model.arrays import SIGMA_PER_MAD, Bools, Floats, Ints, finite_mean, thinned
from warpdiff.stats.cohort.logistic import fit_logistic

_ROUNDS = 8  # of learning the weights
_SWEEPS = 4  # of fitting with them
_TAIL_DF = 4.0  # Errors follow Student's t, so a wild area counts for little.
_PRIOR_DF = 4.0  # A peptide's own variance is shrunk towards the trend as if by so many runs.
_WILD = 25.0  # No squared residual counts for more than so many expected ones.
_LEVEL_VARIANCE = 1.0  # This prior keeps a level finite where all peptides are missing.
_LEAST_FREEDOM = 0.15  # A cell that fits itself more than this says little of the noise.
_CELLS_PER_KNOT = 200
_MOST_KNOTS = 10
_LEAST_VARIANCE = 1e-4
_SURPRISE = 0.05  # A protein is taken for too weak if chance would miss it less often than this.
_LEAST_SLOPE = 0.5  # Where only absent peptides are missing, the data cannot show the slope.


class Levels(NamedTuple):
    """The fit to the natural logs of (peptide, run) areas.

    ``amounts`` is (protein, run), and as large as the sum of the peptides' areas. Where none of
    them was found, it ``is_censored`` if chance cannot explain that, and is then estimated from how
    weak they must have been. Otherwise it is NaN. ``precision`` is that of a protein's typical log
    amount. Each (peptide, run) cell has a ``weight``, and its own ``estimate`` of the log level.
    """

    amounts: Floats
    is_censored: Bools
    precision: Floats
    weight: Floats
    estimate: Floats


class _Detection(NamedTuple):
    """The log odds of finding a peptide rise with its expected log area (Li and Smyth 2023).

    Each run has its own ``intercept``, since a dilute one misses more at the same scaled area.
    """

    slope: float
    intercept: Floats

    def chance(self, expected: Floats) -> Floats:
        """Return the chance of finding each of the (peptide, run) ``expected`` log areas."""
        return special.expit(self.slope * expected + self.intercept)


def protein_levels(
    areas: Floats, protein: Ints, count: int, is_sought: Bools | None = None
) -> Levels:
    """Fit ``count`` proteins to the (peptide, run) ``areas``, which are NaN where not found.

    A cell is weighed by its precision, which is learnt from its intensity and from how well its
    peptide follows the others. A missing cell says that the peptide was weak, if it ``is_sought``
    there, as it is everywhere by default. The fit knows no classes.
    """
    logs = np.log(areas)
    is_found = np.isfinite(logs)
    values = np.nan_to_num(logs)
    is_missed = ~is_found & is_found.any(axis=1, keepdims=True)
    if is_sought is not None:
        is_missed &= is_sought
    members = sparse.csr_array(
        (np.ones(len(protein)), (protein, np.arange(len(protein)))), shape=(count, len(protein))
    )
    typical = np.nan_to_num(finite_mean(logs, 1))[:, None]
    response = typical
    level = np.zeros((count, areas.shape[1]))
    precision = weight = is_found / _LEAST_VARIANCE**0.5
    detection = _Detection(0.0, np.zeros(areas.shape[1]))
    for _ in range(_ROUNDS):
        for _ in range(_SWEEPS):
            # A missing cell's log likelihood is bounded by a parabola, so it joins the same sums.
            expected = response + level[protein]
            pull = is_missed * detection.slope**2 / 4
            target = weight * values + pull * expected
            target -= is_missed * detection.slope * detection.chance(expected)
            pull += weight
            level = members @ (target - pull * response) / (members @ pull + 1 / _LEVEL_VARIANCE)
            response = _ratio(target - pull * level[protein], pull)
            # The prior fixes the mean level, but so weakly that sweeps alone would take long.
            centre = level.mean(axis=1, keepdims=True)
            level -= centre
            response += centre[protein]
        expected = response + level[protein]
        freedom = 1 - weight / ((members @ weight)[protein] + 1e-30)
        freedom *= is_found * (1 - 1 / is_found.sum(axis=1, keepdims=True).clip(min=1))
        precision, weight = _weights((values - expected) * is_found, expected, freedom)
        precision, weight = precision * is_found, weight * is_found
        detection = _detection(detection, expected, is_found, is_found | is_missed)
    has_peptides = members @ (is_found * 1.0) > 0
    by_chance = members @ (np.log1p(-detection.chance(typical) * (1 - 1e-9)) * is_missed)
    is_censored = ~has_peptides & (by_chance < np.log(_SURPRISE))
    size = members @ (np.exp(response) * is_found.any(axis=1, keepdims=True))
    return Levels(
        amounts=np.where(has_peptides | is_censored, size * np.exp(level), np.nan),
        is_censored=is_censored,
        precision=_ratio(members @ precision, has_peptides * 1.0)[:, 0],
        weight=weight,
        estimate=np.where(is_found, values - response, np.nan),
    )


def given_levels(areas: Floats, protein: Ints, count: int, is_sought: Bools) -> Levels:
    """Return the (row, run) ``areas`` as they are, where no protein has more than one row.

    A missing amount that ``is_sought`` is censored at zero, which the test fills as in any table.
    """
    is_found = np.isfinite(areas)
    rows = np.flatnonzero(is_found.any(axis=1))
    amounts = np.full((count, areas.shape[1]), np.nan)
    amounts[protein[rows]] = np.where(is_sought & ~is_found, 0, areas)[rows]
    return Levels(amounts, amounts == 0, np.ones(count), is_found * 1.0, np.log(areas))


def _ratio(values: Floats, weights: Floats) -> Floats:
    """Return each row's sum of ``values`` over its sum of ``weights``, as a column."""
    return values.sum(axis=1, keepdims=True) / (weights.sum(axis=1, keepdims=True) + 1e-30)


def _weights(residuals: Floats, expected: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    """Return each cell's precision, and its weight, which is less for an outlier.

    ``freedom`` is the share of a cell's variance that its residual keeps.
    """
    squares = residuals**2 / np.maximum(freedom, _LEAST_FREEDOM)
    trend = _variance_trend(squares, expected, freedom > _LEAST_FREEDOM)
    own = np.minimum(residuals**2 / trend, _WILD).sum(axis=1, keepdims=True)
    variance = trend * (_PRIOR_DF + own) / (_PRIOR_DF + freedom.sum(axis=1, keepdims=True))
    return 1 / variance, (_TAIL_DF + 1) / (_TAIL_DF * variance + squares)


def _variance_trend(squares: Floats, expected: Floats, is_telling: Bools) -> Floats:
    """Return the variance of a typical cell at each ``expected`` log area."""
    cells = thinned(np.flatnonzero(is_telling), 8)
    if len(cells) == 0:
        return np.full(expected.shape, _LEAST_VARIANCE**0.5)
    cells = cells[np.argsort(expected.flat[cells], kind="stable")]
    parts = np.array_split(cells, np.clip(len(cells) // _CELLS_PER_KNOT, 1, _MOST_KNOTS))
    knots = [np.median(expected.flat[part]) for part in parts]
    variances = [SIGMA_PER_MAD**2 * np.median(squares.flat[part]) for part in parts]
    return np.exp(np.interp(expected, knots, np.log(np.maximum(variances, _LEAST_VARIANCE))))


def _detection(last: _Detection, expected: Floats, is_found: Bools, is_tried: Bools) -> _Detection:
    """Improve the ``last`` chance of finding a peptide, on the (peptide, run) cells that count.

    The slope is fitted in bins of a tenth of a log unit. Each run's intercept then takes one of
    Newton's steps towards the number of peptides that it has.
    """
    if not is_tried.any():
        return last
    shift = (last.intercept - last.intercept.mean()) / (last.slope or 1)
    values = (expected + shift)[is_tried]
    centre = float(values.mean())
    bins = np.rint(10 * (values - centre)).astype(np.int64)
    lowest = bins.min()
    trials = np.bincount(bins - lowest)
    found = np.bincount(bins - lowest, is_found[is_tried])
    slope, intercept = fit_logistic(
        (lowest + np.arange(len(trials))) / 10, found * 1.0, trials * 1.0
    )
    slope = max(slope, _LEAST_SLOPE)
    common = _Detection(slope, intercept + slope * (shift - centre))
    chance = common.chance(expected) * is_tried
    step = (is_found - chance).sum(axis=0) / ((chance * (1 - chance)).sum(axis=0) + 1)
    return _Detection(slope, common.intercept + np.clip(step - step.mean(), -2, 2))
