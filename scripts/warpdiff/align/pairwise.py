"""The two baselines of Fischer, Roth and Buhmann (2007), which map one run's time onto
another's.
"""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from warpdiff.align.landmarks import Landmarks
from warpdiff.model.arrays import SIGMA_PER_MAD, Floats, spread_over
from warpdiff.model.warp import Warp, centred

_HUBER = 1.345  # standard deviations
_FOLDS, _FEWEST = 5, 3
_DEGREE = 10  # at most
_RIDGE = 1e-3
_KNOTS = 50
_STIFFNESSES = 10.0 ** np.arange(1, -9, -1)
_MOST_PARTNERS = 12

Curve = Callable[[Floats], Floats]
Regression = Callable[[Floats, Floats], Curve]


def _huber(design: Floats, target: Floats, penalty: Floats) -> tuple[Floats, Floats]:
    """Penalised least squares under Huber's loss (eq. 9 and 10): the slopes and the
    final weights.
    """
    weight = np.ones(len(target))
    for _ in range(8):
        weighted = design.T * weight
        slopes = np.linalg.solve(weighted @ design + np.diag(penalty), weighted @ target)
        distance = np.abs(design @ slopes - target) + 1e-12
        weight = np.minimum(1, _HUBER * SIGMA_PER_MAD * np.median(distance) / distance)
    return slopes, weight


def _best(basis: Curve, penalties: Sequence[Floats], x: Floats, y: Floats) -> Curve:
    """Fits the shift ``y - x`` under the one of ``penalties``, stiffest first, that
    predicts best.
    """
    design, shift, fold = basis(x), y - x, np.argsort(np.argsort(x)) % _FOLDS
    missed = np.empty((len(penalties), len(x)))
    for held in (fold == number for number in np.unique(fold)):
        # One robust fit of middling stiffness weighs the pairs for all the others.
        weighted = (
            design[~held].T * _huber(design[~held], shift[~held], penalties[len(penalties) // 3])[1]
        )
        gram, right = weighted @ design[~held], weighted @ shift[~held]
        for row, penalty in zip(missed, penalties, strict=True):
            row[held] = np.abs(
                design[held] @ np.linalg.solve(gram + np.diag(penalty), right) - shift[held]
            )
    errors = np.minimum(missed, np.quantile(missed, 0.8, axis=1, keepdims=True)).mean(axis=1)
    slopes = _huber(design, shift, penalties[int(errors.argmin())])[0]
    return lambda rt: rt + basis(rt) @ slopes


def _unit_range(x: Floats) -> Curve:
    """Onto [-1, 1]. Beyond the landmarks the shift stays as it is at the last one."""
    return lambda rt: np.clip(2 * (rt - x.min()) / (np.ptp(x) or 1) - 1, -1, 1)


def ridge(x: Floats, y: Floats) -> Curve:
    """Robust ridge regression on polynomials, their degree cross-validated."""
    unit, order = _unit_range(x), np.arange(_DEGREE + 1)
    degrees = range(1, max(min(len(x) // 2, _DEGREE), 1) + 1)
    penalties = [np.where(order > degree, 1e15, 1e-9 + _RIDGE * (order > 0)) for degree in degrees]
    return _best(lambda rt: np.polynomial.legendre.legvander(unit(rt), _DEGREE), penalties, x, y)


def thin_plate(x: Floats, y: Floats) -> Curve:
    """A robust thin-plate spline, its stiffness cross-validated.

    In one dimension its kernel is r^3.
    """
    unit = _unit_range(x)
    knots = np.unique(np.quantile(unit(x), np.linspace(0, 1, min(len(x), _KNOTS))))
    # Weights that no straight line could stand in for, scaled so that their squares sum to the
    # bending.
    free = np.linalg.svd(np.c_[np.ones(len(knots)), knots])[0][:, 2:]
    sizes, vectors = np.linalg.eigh(free.T @ np.abs(knots[:, None] - knots) ** 3 @ free)
    kept = sizes > 1e-12
    bends = free @ vectors[:, kept] / np.sqrt(sizes[kept])

    def basis(rt: Floats) -> Floats:
        return np.c_[np.ones(len(rt)), unit(rt), np.abs(unit(rt)[:, None] - knots) ** 3 @ bends]

    return _best(basis, [np.r_[1e-9, 1e-9, [s] * bends.shape[1]] for s in _STIFFNESSES], x, y)


class PairwiseMaps:
    """``maps(k, other, rt)`` is where the times ``rt`` of run ``k`` lie in run ``other``."""

    def __init__(self, regression: Regression, seen: Landmarks) -> None:
        self._seen = seen

        @functools.cache
        def curve(k: int, other: int) -> Curve | None:
            x, y = seen.between(k, other)
            return regression(x, y) if len(x) >= _FEWEST and k != other else None

        self._curve = curve

    def __call__(self, k: int, other: int, rt: Floats) -> Floats:
        curve = self._curve(k, other)
        return rt if curve is None else curve(rt)

    def warps(self, spans: Sequence[Floats]) -> list[Warp]:
        """Common time is the mean of where a time lies in each run."""
        counts = np.bincount(self._seen.run, minlength=len(spans))
        partners = spread_over(np.flatnonzero(counts >= counts.max() / 2).tolist(), _MOST_PARTNERS)
        means = [
            np.mean([self(k, other, rt) for other in partners], axis=0)
            for k, rt in enumerate(spans)
        ]
        return centred([Warp.through(rt, mean) for rt, mean in zip(spans, means, strict=True)])
