"""How runs vary together when nothing differs, learnt from all features.

Runs that were prepared or measured together resemble each other in thousands of ions at once. If
such a group overlaps a class, all those ions look like markers. Generalised least squares discounts
that. The covariance is learnt from residuals, which markers cannot enter however many they are.
"""

from dataclasses import replace

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel

FEWEST_FEATURES = 100  # to learn anything from
_WINDOW = 2.0  # standard errors; features with larger effects hardly count towards a slope


def class_weighted(logs: Floats, design: Design) -> LinearModel:
    """The model in which each class has the variance that it typically shows in (feature, unit)
    ``logs``. With equal classes the weights would change nothing.
    """
    plain = LinearModel.weighted(design)
    if plain.is_balanced:
        return plain
    squares = _unit_rows(plain.residuals(logs)[1]) ** 2
    free = 1 - plain.leverage - plain.directions(design.first[None])[0] ** 2
    variance = np.ones(len(design.units))
    for _ in range(10):
        weight = 1 / np.maximum((squares / variance).sum(axis=1), 1e-12)
        for members in (design.first, ~design.first):
            variance[members] = (weight @ squares)[members].sum() / max(free[members].sum(), 0.1)
        variance = np.maximum(variance / variance.mean(), 0.05)
    return LinearModel.weighted(design, np.sqrt(variance))


def _unit_rows(values: Floats) -> Floats:
    return values / np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-12)


def decorrelated(model: LinearModel, logs: Floats, deviation: Floats) -> LinearModel:
    """``deviation`` is each feature's moderated standard deviation under ``model``."""
    along, rest = model.residuals(logs)
    direction = model.directions(model.design.true_labelling)[0]
    sizes, axes = _residual_covariance(rest / deviation[:, None], model.residual_df)
    scores = rest @ axes / deviation[:, None]
    slopes = _leaning(along / deviation, scores, 1 / deviation)
    # Each axis is scaled to one, and what it predicts of the class difference is taken off that.
    # The difference is then scaled so that a feature with independent errors keeps its t.
    mixing = axes / np.sqrt(sizes) @ axes.T
    mixing += np.outer(direction, direction - axes @ slopes) * np.sqrt(
        (1 / sizes).mean() / (1 + slopes @ slopes)
    )
    return replace(model, whiten=mixing @ model.whiten)


def _residual_covariance(rest: Floats, df: int) -> tuple[Floats, Floats]:
    """Eigenvalues and (unit, axis) vectors, shrunk as far as chance explains their spread.

    The shrinkage is that of Ledoit and Wolf (2004).
    """
    sizes, axes = np.linalg.eigh(rest.T @ rest)
    sizes, axes = sizes[-df:] / max(sizes[-df:].mean(), 1e-300), axes[:, -df:]
    squares = (rest**2).sum(axis=1)
    chance = df**2 * (squares**2).sum() / max(squares.sum() ** 2, 1e-300)
    shrinkage = min(chance / max(((sizes - 1) ** 2).sum(), 1e-12), 1)
    return np.maximum(sizes + shrinkage * (1 - sizes), 0.02), axes


def _leaning(t: Floats, scores: Floats, constant: Floats) -> Floats:
    """The slopes of ``t`` on the (feature, axis) ``scores`` among features that do not differ."""
    columns = np.c_[scores, constant]
    slopes = np.zeros(columns.shape[1])
    for _ in range(30):
        weight = np.exp(-0.5 * ((t - columns @ slopes) / _WINDOW) ** 2)
        inverse = np.linalg.pinv(columns.T * weight @ columns, hermitian=True)
        slopes = inverse @ (columns.T * weight @ t)
    # Each is shrunk by its own uncertainty, so that a slope which chance explains is not used.
    error = 2 * np.diag(inverse)
    return (slopes * (1 - error / np.maximum(slopes**2, error + 1e-300)))[:-1]
