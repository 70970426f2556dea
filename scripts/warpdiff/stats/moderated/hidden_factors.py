"""A second test, free of what the runs share for reasons that the sheet does not record.

The factors are learnt from residuals, and their difference between the classes from a robust
regression across rows, as in RUV-4 (Gagnon-Bartsch et al. 2013) and CATE (Wang et al. 2017). A
disease can be such a factor too, so this test only ever adds evidence to the plain one.
"""

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats, by_rows, row_blocks
from warpdiff.stats import options
from warpdiff.stats.false_calls import q_values_of
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import centred
from warpdiff.stats.moderated.effects import Effects
from warpdiff.stats.moderated.empirical_null import NORMAL_MEDIAN, normal_scores, spread
from warpdiff.stats.moderated.prior import fit_prior

_ROUNDS = 30


def with_hidden_factors(
    logs: Floats,
    model: LinearModel,
    effects: Effects,
    predictors: Floats,
    is_detected: Bools,
    is_filled: Bools,
) -> Floats:
    """Return each row's p-value from both tests. Only detected rows teach how the runs vary.

    The second test has one variance for each row, which would not hold with random subjects. A row
    that ``is_filled`` teaches nothing, as its gaps would be learnt as factors.
    """
    is_whole = np.isfinite(logs).all(axis=1)
    teachers = is_detected & is_whole & ~is_filled
    if model.design.terms > 1 or model.is_within.any() or teachers.sum() < options.FEWEST_ROWS:
        return effects.p_value
    plain = normal_scores(effects.t, effects.df)
    adjusted = _adjusted_scores(logs, model, effects, predictors, teachers)
    apart = np.median(np.abs(plain - adjusted)[teachers]) / NORMAL_MEDIAN
    correlation = float(np.clip(1 - apart**2 / 2, 0, 0.999))
    supports = is_whole & (plain * adjusted > 0) & (effects.p_value < options.FACTOR_GATE)
    adjusted_p = np.where(supports, 2 * special.ndtr(-np.abs(adjusted)), 1)
    weight = _adjusted_weight(effects.p_value[teachers], adjusted_p[teachers])
    return either_p_value(effects.p_value, adjusted_p, weight, correlation)


def _adjusted_weight(plain: Floats, adjusted: Floats) -> float:
    """Return the adjusted test's share of the chance of a false call.

    It grows with what that test alone finds, and shrinks with what the plain one alone finds.
    """
    by_plain, by_adjusted = (q_values_of(p_value) <= 0.05 for p_value in (plain, adjusted))
    gained = np.sum(by_adjusted & ~by_plain) + options.FACTOR_WEIGHT * options.FACTOR_WEIGHT_ROWS
    weight = gained / (np.sum(by_adjusted != by_plain) + options.FACTOR_WEIGHT_ROWS)
    return float(min(weight, options.MOST_FACTOR_WEIGHT))


def either_p_value(plain: Floats, adjusted: Floats, weight: float, correlation: float) -> Floats:
    """Return the chance that one of two correlated tests does as well as the better one did.

    Two tests that agree on every row cost nothing. The normal orthant is Owen's (1956).
    """
    shares = np.array([1 - weight, weight])
    best = np.minimum(plain / shares[0], adjusted / shares[1])
    levels = np.clip(shares[:, None] * best, 1e-300, 1 - 1e-9)
    limits = -special.ndtri(levels / 2)
    slopes = (limits[::-1] / limits - correlation) / np.sqrt(1 - correlation**2)
    either = (levels / 2 + 2 * special.owens_t(limits, slopes)).sum(axis=0)
    return np.clip(either, levels[0], 1)


def _adjusted_scores(
    logs: Floats, model: LinearModel, effects: Effects, predictors: Floats, teachers: Bools
) -> Floats:
    """Return the normal scores of the effects that the factors do not predict."""
    deviation = effects.error * model.effect_size
    residuals = by_rows(lambda block: model.residuals(centred(block)), logs)
    residuals /= deviation[:, None]
    sizes, axes = _residual_covariance(residuals, teachers, model)
    count = min(len(sizes), teachers.sum() // options.ROWS_PER_FACTOR, options.MOST_FACTORS)
    loadings = residuals @ axes[:, :count]

    df = np.full(len(logs), float(model.residual_df))
    variance = by_rows(lambda block: ((block @ axes) ** 2 / sizes).mean(axis=1), residuals)
    variance *= deviation**2
    prior = fit_prior(variance, df, predictors)
    scale = deviation / np.sqrt(prior.shrunk(variance, df))
    t = _unpredicted(effects.t * scale, loadings * scale[:, None], teachers)

    # No theory gives the scale of these scores, so the bulk of the rows does.
    t /= np.median(np.abs(t[teachers])) / NORMAL_MEDIAN + 1e-12
    t /= spread(normal_scores(t[teachers], prior.total_df(df)[teachers]), errors=1)
    return normal_scores(t, prior.total_df(df))


def _residual_covariance(
    residuals: Floats, teachers: Bools, model: LinearModel
) -> tuple[Floats, Floats]:
    """Return the eigenvalues, largest first, and the (coordinate, axis) eigenvectors.

    The values are shrunk towards one as far as chance explains them (Ledoit and Wolf 2004).
    """
    df = model.residual_df
    blocks = (residuals[rows][teachers[rows]] for rows in row_blocks(residuals))
    sizes, axes = np.linalg.eigh(np.asarray(sum(block.T @ block for block in blocks)))
    sizes = sizes[::-1][:df]
    sizes = sizes / max(sizes.mean(), 1e-300)
    squares = np.einsum("ij,ij->i", residuals, residuals)[teachers]
    chance = df**2 * (squares**2).sum() / max(squares.sum() ** 2, 1e-300)
    shrinkage = min(chance / max(((sizes - 1) ** 2).sum(), 1e-12), 1)
    return np.maximum(sizes + shrinkage * (1 - sizes), 0.02), axes[:, ::-1][:, :df]


def _unpredicted(t: Floats, loadings: Floats, teachers: Bools) -> Floats:
    """Return what is left of ``t`` after a robust regression on the (row, factor) loadings.

    Each row is judged by the fit to the others.
    """
    taught = t[teachers]
    by_factor = np.ascontiguousarray(loadings[teachers].T)
    rest = taught
    for _ in range(_ROUNDS):
        scale = np.median(np.abs(rest)) / NORMAL_MEDIAN + 1e-12
        own_weight = np.exp(-0.5 * (rest / scale / options.FACTOR_WINDOW) ** 2)
        weighted = by_factor * own_weight
        inverse = np.linalg.pinv(weighted @ by_factor.T, hermitian=True)
        slopes = inverse @ (weighted @ taught)
        rest = taught - slopes @ by_factor
    weight = np.zeros(len(t))
    weight[teachers] = own_weight
    rest = t - loadings @ slopes
    uncertainty = ((loadings @ inverse) * loadings).sum(axis=1)
    leverage = np.minimum(weight * uncertainty, 0.9)
    return rest / (1 - leverage) / np.sqrt(1 + uncertainty / (1 - leverage))
