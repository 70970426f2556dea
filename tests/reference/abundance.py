"""Bonner and Liu's problem with dense matrices, as their section 2.3 sets it up."""

import numpy as np
from scipy.linalg import eigh


def dense_fit(counts, centred, weight=None):
    """(alpha, beta) of the largest canonical correlation. Centring leaves no constant in beta."""
    root = np.ones(len(counts.count)) if weight is None else np.sqrt(weight)
    x, y = counts.features.toarray().T, np.zeros((counts.protein.max() + 1, len(root)))
    y[counts.protein, np.arange(len(root))] = counts.count
    if centred:
        x, y = (part - np.average(part, 1, root**2)[:, None] for part in (x[1:], y))
    x, y = x * root, y * root
    onto = np.linalg.solve(y @ y.T, y @ x.T)
    beta = eigh(x @ y.T @ onto, x @ x.T)[1][:, -1]
    return onto @ beta, beta
