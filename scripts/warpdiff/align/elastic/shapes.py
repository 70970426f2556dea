"""Amplitude and phase of aligned functions: their variances, principal components and models.

Functions are (run, node) on [0, 1]. ``gammas`` are their warps from common to own time, also on [0,
1].
"""

from typing import NamedTuple

import numpy as np

from warpdiff.align.elastic.karcher import from_srsf, to_srsf
from warpdiff.model.arrays import Floats

_EXPLAINED = 0.95


def cumulative_variance(functions: Floats) -> float:
    """The variance across functions, integrated over [0, 1]."""
    return float(np.trapezoid(functions.var(axis=0, ddof=1), dx=1 / (functions.shape[1] - 1)))


def warped(functions: Floats, gammas: Floats) -> Floats:
    nodes = np.linspace(0, 1, functions.shape[1])
    return np.array(
        [np.interp(gamma, nodes, f) for f, gamma in zip(functions, gammas, strict=True)]
    )


def inverted(gammas: Floats) -> Floats:
    nodes = np.linspace(0, 1, gammas.shape[1])
    return np.array([np.interp(nodes, gamma, nodes) for gamma in gammas])


def variances(functions: Floats, gammas: Floats) -> dict[str, float]:
    """Before alignment, after it, and of the aligned mean sent back along each warp."""
    aligned = warped(functions, gammas)
    phase = warped(np.tile(aligned.mean(axis=0), (len(gammas), 1)), inverted(gammas))
    parts = {"original": functions, "amplitude": aligned, "phase": phase}
    return {f"{name}_variance": cumulative_variance(part) for name, part in parts.items()}


class Components(NamedTuple):
    """``scores`` is (run, component). The components kept explain 95 % of the variance."""

    mean: Floats
    directions: Floats
    scores: Floats
    fractions: Floats

    @classmethod
    def of(cls, vectors: Floats) -> "Components":
        mean = vectors.mean(axis=0)
        left, sizes, directions = np.linalg.svd(vectors - mean, full_matrices=False)
        fractions = sizes**2 / max((sizes**2).sum(), 1e-300)
        count = min(int(np.searchsorted(np.cumsum(fractions), _EXPLAINED)) + 1, len(fractions))
        signs = np.sign(left[np.abs(left).argmax(axis=0), np.arange(len(sizes))])
        return cls(
            mean,
            (directions * signs[:, None])[:count],
            (left * sizes * signs)[:, :count],
            fractions[:count],
        )

    def vectors(self, scores: Floats) -> Floats:
        return self.mean + scores @ self.directions


class ShapeModel(NamedTuple):
    """Vertical fPCA of (SRSF, first value), and horizontal fPCA in the tangent space at
    ``pole``.
    """

    vertical: Components
    horizontal: Components
    pole: Floats

    @classmethod
    def fit(cls, functions: Floats, gammas: Floats) -> "ShapeModel":
        aligned = warped(functions, gammas)
        # The root of a warp's steps has length one, so warps are points on a sphere.
        points = np.sqrt(np.diff(gammas) / np.ptp(gammas, axis=1, keepdims=True))
        pole = points.mean(axis=0) / np.linalg.norm(points.mean(axis=0))
        for _ in range(20):
            pole = _exponential(pole, _logarithm(pole, points).mean(axis=0, keepdims=True))[0]
        vertical = Components.of(np.c_[to_srsf(aligned, 1), aligned[:, 0]])
        return cls(vertical, Components.of(_logarithm(pole, points)), pole)

    def amplitudes(self, scores: Floats) -> Floats:
        vectors = self.vertical.vectors(scores)
        return from_srsf(vectors[:, :-1], vectors[:, -1])

    def phases(self, scores: Floats) -> Floats:
        steps = _exponential(self.pole, self.horizontal.vectors(scores)) ** 2
        return np.c_[np.zeros(len(steps)), np.cumsum(steps, axis=1)] / steps.sum(
            axis=1, keepdims=True
        )

    def generate(self, count: int, gaussian: bool, rng: np.random.Generator) -> Floats:
        """New functions, their scores jointly normal or each from its own kernel density."""
        scores = np.c_[self.vertical.scores, self.horizontal.scores]
        runs, width = scores.shape
        if gaussian:
            drawn = rng.normal(size=(count, runs)) @ scores / np.sqrt(runs - 1)
        else:
            bandwidth = 1.06 * scores.std(axis=0, ddof=1) * runs**-0.2  # Silverman's rule
            drawn = scores[rng.integers(runs, size=(count, width)), np.arange(width)]
            drawn += bandwidth * rng.normal(size=drawn.shape)
        vertical, horizontal = np.split(drawn, [self.vertical.scores.shape[1]], axis=1)
        return warped(self.amplitudes(vertical), inverted(self.phases(horizontal)))


def _logarithm(pole: Floats, points: Floats) -> Floats:
    cosine = np.clip(points @ pole, -1, 1)[:, None]
    return (points - cosine * pole) / np.sinc(np.arccos(cosine) / np.pi)


def _exponential(pole: Floats, vectors: Floats) -> Floats:
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.cos(length) * pole + np.sinc(length / np.pi) * vectors
