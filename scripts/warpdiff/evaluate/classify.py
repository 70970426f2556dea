"""Whole runs as points: principal components, and leave-one-out classification (Listgarten 2007,
6.5.6).

Both need only the runs' inner products, which is as good as having every (time, m/z) feature.
"""

from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Bools, Floats
from warpdiff.stats.design import Design

PENALTIES = 10.0 ** np.arange(-4, 4)
COMPONENTS = 3
_MOST_FOLDS = 60
_MANY_UNITS, _FOLDS_OF_MANY = 300, 10


class Classification(NamedTuple):
    """For each of ``PENALTIES``: the fraction of held-out units classed rightly, and the AUC."""

    accuracy: Floats
    auc: Floats


def principal_components(products: Floats, fitted: list[int]) -> tuple[Floats, Floats]:
    """(run, component) scores on the axes of the runs ``fitted``, and each axis's fraction of
    variance.
    """
    sizes, vectors = np.linalg.eigh(products[np.ix_(fitted, fitted)])
    kept = np.flatnonzero(sizes > 1e-6 * max(sizes[-1], 1e-30))[::-1]
    vectors = vectors[:, kept]
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(kept))])
    return products[:, fitted] @ vectors / np.sqrt(sizes[kept]), sizes[kept] / sizes[kept].sum()


def first_components(products: Floats, fitted: list[int]) -> tuple[Floats, Floats]:
    """Return the first three of ``principal_components``, with zeros if there are fewer."""
    scores, shares = principal_components(products, fitted)
    lacking = max(COMPONENTS - len(shares), 0)
    scores = np.pad(scores[:, :COMPONENTS], [(0, 0), (0, lacking)])
    return scores, np.pad(shares[:COMPONENTS], (0, lacking))


def fit_logistic(
    features: Floats, first: Bools, penalty: float, start: Floats | None = None
) -> Floats:
    """L2 logistic regression by Newton's method; the free intercept is last.

    Classes weigh alike. A ``start`` near the solution only saves steps.
    """
    design = np.c_[features, np.ones(len(features))]
    weight = np.where(first, 1 / first.mean(), 1 / (~first).mean()) / 2
    ridge = np.diag(np.r_[np.full(features.shape[1], penalty), 1e-9])
    slopes = np.zeros(design.shape[1]) if start is None else start.copy()
    for _ in range(50):
        chance = (1 + np.tanh(design @ slopes / 2)) / 2
        gradient = design.T @ (weight * (chance - first)) + ridge @ slopes
        curvature = design.T @ (design * (weight * chance * (1 - chance))[:, None]) + ridge
        step = np.linalg.solve(curvature, gradient)
        slopes -= step
        if np.abs(step).max() < 1e-7:
            break
    return slopes


def leave_one_out(products: Floats, design: Design) -> Classification:
    """Each unit is held out in turn; beyond 60 units in 60 folds, and beyond 300 in ten."""
    scores = design.averaging(len(products)) @ principal_components(products, design.runs)[0]
    scores = scores[:, :200] / (np.sqrt((scores**2).sum(axis=1).mean()) or 1.0)
    first = design.first
    fold = np.arange(len(scores)) % (_FOLDS_OF_MANY if len(scores) > _MANY_UNITS else _MOST_FOLDS)
    logits = np.zeros((len(PENALTIES), len(scores)))
    for row, penalty in zip(logits, PENALTIES, strict=True):
        start = fit_logistic(scores, first, penalty) if len(scores) > _MANY_UNITS else None
        for held in (fold == number for number in np.unique(fold)):
            slopes = fit_logistic(scores[~held], first[~held], penalty, start)
            row[held] = scores[held] @ slopes[:-1] + slopes[-1]
    lead = logits[:, first, None] - logits[:, None, ~first]
    return Classification(
        ((logits > 0) == first).mean(axis=1), (np.sign(lead).mean(axis=(1, 2)) + 1) / 2
    )
