"""Logistic regression with an L1 penalty, for the few dozen columns of a panel."""

import numpy as np

from warpdiff.model.arrays import Bools, Floats

_MOST_STEPS = 3000
_TOLERANCE = 2e-3  # No gradient may miss its optimum by more than this share of the penalty.


def lasso_logistic(values: Floats, is_case: Bools, weight: Floats, penalties: Floats) -> Floats:
    """Return the (penalty, column + 1) coefficients of (unit, column) values, the intercept last.

    Each row minimises the units' weighted log loss plus its penalty times the slopes' absolute
    sum. All are found together, by FISTA with restarts (Beck and Teboulle 2009).
    """
    design = np.c_[values, np.ones(len(values))]
    weighted = design * weight[:, None]
    step = 4 / np.linalg.eigvalsh(design.T @ weighted)[-1]
    shrinkage = step * np.outer(penalties, np.arange(design.shape[1]) < values.shape[1])
    least_move = _TOLERANCE * step * penalties[:, None]
    fitted = ahead = np.zeros(shrinkage.shape)
    age = np.zeros((len(penalties), 1))
    for _ in range(_MOST_STEPS):
        chance = (1 + np.tanh(ahead @ design.T / 2)) / 2
        target = ahead - step * ((chance - is_case) @ weighted)
        new = target - np.minimum(np.maximum(target, -shrinkage), shrinkage)
        if (np.abs(new - ahead) <= least_move).all():
            break
        # Momentum starts anew once it points uphill.
        age = (age + 1) * (((new - ahead) * (new - fitted)).sum(axis=1, keepdims=True) >= 0)
        ahead = new + age / (age + 3) * (new - fitted)
        fitted = new
    return new
