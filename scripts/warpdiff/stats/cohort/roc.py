"""How well a score tells two classes apart."""

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats

FALSE_RATES = np.linspace(0, 1, 51)
# Cross-validated scores are not independent, as each subject helps to choose the others' models.
# On null simulations their AUC varies about this many times as much as that of new subjects.
CROSS_VALIDATED = 3.0
_Z = 1.96
_EDGE = 0.005  # This false rate stands for zero, at which a normal curve has no deviate.


def auc(scores: Floats, is_case: Bools) -> Floats:
    """Return for each row of (row, unit) scores the chance that a case is above a control."""
    cases = scores[:, is_case]
    controls = np.sort(scores[:, ~is_case], axis=1)
    below = [
        sorted_row.searchsorted(row).sum() + sorted_row.searchsorted(row, "right").sum()
        for row, sorted_row in zip(cases, controls, strict=True)
    ]
    return np.array(below) / (2 * cases.shape[1] * controls.shape[1])


def auc_interval(area: Floats, is_case: Bools, inflation: float = 1.0) -> tuple[Floats, Floats]:
    """Return Newcombe's (2006) 95 % score interval, which stays wide at an area of one.

    The variance is multiplied by ``inflation``.
    """
    product = is_case.sum() * (~is_case).sum()
    others = len(is_case) / 2 - 1

    def end(far: Floats) -> Floats:
        near = area
        for _ in range(20):
            x = (near + far) / 2
            variance = x * (1 - x) * (1 + others * ((1 - x) / (2 - x) + x / (1 + x))) / product
            inside = (x - area) ** 2 <= _Z**2 * inflation * variance
            near = np.where(inside, x, near)
            far = np.where(inside, far, x)
        return near

    return end(np.zeros_like(area)), end(np.ones_like(area))


def roc_curve(scores: Floats, is_case: Bools) -> Floats:
    """Return the true rate at each of ``FALSE_RATES``, averaged over the rows of ``scores``.

    Tied scores give a straight stretch, so that the area under the curve is the AUC.
    """
    curves = []
    for row in scores:
        cuts = np.r_[np.inf, np.unique(row)[::-1]][:, None]
        false, true = ((row[side] >= cuts).mean(axis=1) for side in (~is_case, is_case))
        curves.append(np.interp(FALSE_RATES + 1e-9, false, true))
    return np.mean(curves, axis=0)


def roc_band(curve: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Return the curves below and above ``curve`` whose areas are ``low`` and ``high``.

    Each follows the ROC curve of two normal classes, except where that would cross ``curve``.
    """
    deviates = special.ndtri(FALSE_RATES.clip(_EDGE, 1 - _EDGE))

    def edge(bound: np.ufunc, area: float) -> Floats:
        distances = np.linspace(-8, 8, 801)[:, None]
        tried = bound(curve, special.ndtr(deviates + distances))
        return tried[np.abs(np.trapezoid(tried, FALSE_RATES) - area).argmin()]

    return edge(np.minimum, low), edge(np.maximum, high)
