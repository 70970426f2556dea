"""How a typical row varies between classes and within subjects, learnt from all rows."""

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats, by_rows, thinned
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import centred

_MOST_VARIANCE_RATIO = 20.0
_CORRELATIONS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97)


def fitted_model(
    logs: Floats, is_detected: Bools, design: Design, unequal_variances: bool
) -> LinearModel:
    """Return the linear model whose weights suit the detected rows of (row, unit) ``logs``."""
    model = LinearModel.of(design, unequal_variances=unequal_variances)
    varies = by_rows(lambda block: centred(block).std(axis=1) > 1e-9, logs)
    rows = np.flatnonzero(is_detected & varies)
    logs = centred(logs[thinned(rows, logs.shape[1])])
    if len(logs) == 0:
        return model
    if design.has_random_subjects:
        correlation = _subject_correlation(logs, design)
        return LinearModel.of(design, correlation, unequal_variances=unequal_variances)
    if model.has_one_variance:
        return model
    return LinearModel.of(design, variance_ratio=_variance_ratio(logs, model))


def _variance_ratio(logs: Floats, model: LinearModel) -> float:
    """Return the median row's variance in the first class over that in the second."""
    squares = model.residuals(logs) ** 2
    free = 1 - model.leverage - model.directions(model.design.true_labelling)[0] ** 2
    classes = model.design.first, ~model.design.first
    df = [max(free[members].sum(), 0.5) for members in classes]
    first, second = (squares[:, members].sum(axis=1) + 1e-12 for members in classes)
    ratio = np.median(first / second) * df[1] / df[0] / special.fdtri(df[0], df[1], 0.5)
    return float(np.clip(ratio, 1 / _MOST_VARIANCE_RATIO, _MOST_VARIANCE_RATIO))


def _subject_correlation(logs: Floats, design: Design) -> float:
    """Return the correlation of one subject's units, as one for all rows (Smyth et al. 2005).

    It maximises the restricted likelihood, in which each row has a variance of its own.
    """
    likelihoods = []
    for correlation in _CORRELATIONS:
        model = LinearModel.of(design, correlation)
        fixed = np.c_[design.nuisance_basis, design.effect.T]
        weighted = (fixed if model.rotation is None else model.rotation @ fixed).T / model.deviation
        # This is half the log determinant of the residuals' covariance, but for a constant.
        spread = np.log(model.deviation).sum() + np.linalg.slogdet(weighted @ weighted.T)[1] / 2
        squares = (model.residuals(logs) ** 2).sum(axis=1) + 1e-18
        likelihoods.append(-(spread + model.residual_df / 2 * np.log(squares)).sum())
    return _CORRELATIONS[int(np.argmax(likelihoods))]
