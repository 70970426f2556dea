"""Logistic regression on a few columns."""

import numpy as np
from scipy import special

from warpdiff.model.arrays import Floats

_STEPS = 12


def fit_logistic(columns: Floats, successes: Floats, trials: Floats | float = 1.0) -> Floats:
    """Return the slopes of the (row, column) ``columns``, and last the intercept.

    Each coefficient has a weak normal prior, which keeps it finite where the outcomes part cleanly.
    The columns should be centred, and of a size near one.
    """
    design = np.c_[columns, np.ones(len(columns))]
    prior = 0.1 * np.eye(design.shape[1])
    coefficients = np.zeros(design.shape[1])
    for _ in range(_STEPS):
        chance = special.expit(design @ coefficients)
        curvature = (design.T * (trials * chance * (1 - chance))) @ design + prior
        gradient = design.T @ (successes - trials * chance) - prior @ coefficients
        coefficients += np.linalg.solve(curvature, gradient)
    return coefficients
