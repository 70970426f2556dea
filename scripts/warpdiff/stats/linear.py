"""The tested effect in a linear model of log amounts, under one labelling or many."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warpdiff.model.arrays import Bools, Floats, by_rows
from warpdiff.stats.design import Design, Labellings, column_basis


class Fit(NamedTuple):
    """Each row's (labelling, row) ``projection`` on the tested effect, and its ``variance``.

    The variances have (labelling, 1) degrees of freedom ``df``.
    """

    projection: Floats
    variance: Floats
    df: Floats


@dataclass(frozen=True)
class LinearModel:
    """``whitened`` takes units to independent coordinates, less their strata and covariates.

    It turns them by any ``rotation``, divides each by its ``deviation``, and removes what lies
    along the orthonormal (coordinate, column) ``removed``.

    Where subjects are a random effect, ``is_within`` marks the coordinates that are differences
    within a subject. Otherwise the coordinates are the units. With ``unequal_variances``, those
    two kinds of coordinate, or two classes of unequal size, each have their own variance.
    So many units are left out as ``gaps``, either as removed columns or by an infinite deviation.
    """

    design: Design
    rotation: Floats | None
    deviation: Floats
    removed: Floats
    is_within: Bools
    unequal_variances: bool
    gaps: int = 0

    @classmethod
    def of(
        cls,
        design: Design,
        correlation: float = 0.0,
        variance_ratio: float = 1.0,
        unequal_variances: bool = True,
    ) -> "LinearModel":
        """Return the model in which the units of one subject have the given ``correlation``, and
        the first class varies ``variance_ratio`` times as much as the second.
        """
        rotation, is_within, size = design.subject_coordinates()
        variance = np.where(is_within, 1 - correlation, 1 + (size - 1) * correlation)
        deviation = np.sqrt(variance * np.where(design.first, variance_ratio, 1))
        nuisance = design.nuisance_basis if rotation is None else rotation @ design.nuisance_basis
        removed = np.linalg.qr(nuisance / deviation[:, None])[0]
        return cls(design, rotation, deviation, removed, is_within, unequal_variances)

    def without(self, missing: Bools) -> "LinearModel | None":
        """Return the model in which the ``missing`` units count for nothing, if enough are left."""
        if not missing.any():
            return self
        gaps = int(missing.sum())
        if self.rotation is None and gaps > self.removed.shape[1]:
            # A removed column for each gap would give the same fit, but in quadratic time.
            deviation = np.where(missing, np.inf, self.deviation)
            removed = column_basis(self.removed * ~missing[:, None])
        else:
            indicators = np.flatnonzero(missing)[:, None] == np.arange(len(missing))
            deviation = self.deviation
            removed = np.c_[self.removed, column_basis(self.whitened(indicators).T)]
        part = replace(self, deviation=deviation, removed=removed, gaps=gaps)
        sizes = np.linalg.svd(part.whitened(self.design.effect), compute_uv=False)
        return part if part.residual_df > 0 and sizes.min() > 1e-6 else None

    def whitened(self, values: NDArray[Any]) -> Floats:
        """Return the coordinates of ``values``, whose last axis is of the units."""
        turned = values if self.rotation is None else values @ self.rotation.T
        scaled = turned / self.deviation
        return scaled - scaled @ self.removed @ self.removed.T

    def unit_weights(self, vectors: Floats) -> Floats:
        """Return the weights on the units that give each projection on whitened ``vectors``."""
        scaled = vectors / self.deviation
        return scaled if self.rotation is None else scaled @ self.rotation

    @property
    def leverage(self) -> Floats:
        """What the removal of strata and covariates takes from each coordinate."""
        return np.minimum((self.removed**2).sum(axis=1) + np.isinf(self.deviation), 1)

    @property
    def residual_df(self) -> int:
        return int(np.isfinite(self.deviation).sum() - self.removed.shape[1]) - self.design.terms

    @cached_property
    def effect_size(self) -> float:
        """A projection on the true labelling, over this, is the difference between the classes."""
        return float(np.linalg.norm(self.whitened(self.design.effect)) / self.design.terms**0.5)

    @property
    def has_one_variance(self) -> bool:
        """Whether a pooled variance serves all coordinates."""
        if not self.unequal_variances or self.design.terms > 1:
            return True
        if self.is_within.any():
            return False
        first = self.design.first
        return not self.design.is_pair or bool(2 * first.sum() == len(first))

    def coefficients(self, logs: Floats) -> Floats:
        """Return the (row, term) effects in (row, unit) ``logs``."""
        return logs @ self.unit_weights(np.linalg.pinv(self.whitened(self.design.effect).T)).T

    def directions(self, labellings: Labellings) -> Floats:
        """Return orthonormal vectors, shaped as ``labellings``, or zeros where nothing is left."""
        vectors = self.whitened(labellings)
        if vectors.ndim == 3:
            _, sizes, axes = np.linalg.svd(vectors, full_matrices=False)
            return axes * (sizes > 1e-6)[..., None]
        length = np.linalg.norm(vectors, axis=1, keepdims=True)
        return vectors / np.where(length > 1e-6, length, np.inf)

    def fit(self, white: Floats, labellings: Labellings) -> Fit:
        """Fit the whitened (row, coordinate) values under each of the ``labellings``.

        Where two groups of coordinates may vary unequally, each group's residuals count by its
        part in the effect, as in Welch's t. A small group of skewed values often seems too steady,
        so the pooled variance is a lower limit. With several terms, the projection is their root
        mean square, so its t is the root of F.
        """
        direction = self.directions(labellings)
        along = direction @ white.T
        if self.design.terms > 1:
            along = np.sqrt((along**2).mean(axis=1))
        rest = (white**2).sum(axis=1) - self.design.terms * along**2
        pooled = rest.clip(min=0) / self.residual_df
        if self.has_one_variance:
            return Fit(along, pooled, np.full((len(labellings), 1), float(self.residual_df)))
        groups = self._groups(labellings, direction)
        weight = np.sum([members * part / df for members, part, df in groups], axis=0)
        variance = weight @ (white**2).T - 2 * along * ((weight * direction) @ white.T)
        variance += along**2 * (weight * direction**2).sum(axis=1, keepdims=True)
        # The degrees of freedom are Satterthwaite's.
        inverse = np.sum([part**2 / df for _, part, df in groups], axis=0)
        df = 1 / np.maximum(inverse, 1 / self.residual_df)
        return Fit(along, np.maximum(variance, pooled), df)

    def rests_on_one(self, labellings: Labellings) -> Bools:
        """Return under which ``labellings`` the gaps leave a class only one value."""
        smaller = min(map(len, self.design.units_by_class()))
        if self.gaps < max(smaller - 1, 1) or self.design.terms > 1:
            return np.zeros(len(labellings), bool)
        share = self.directions(labellings) ** 2
        return np.any((share > 1e-6) & (share + self.leverage > 1 - 1e-6), axis=1)

    def _groups(self, labellings: Bools, direction: Floats) -> list[tuple[Bools, Floats, Floats]]:
        """Return each group's members, its part in the effect, and its degrees of freedom."""
        free = 1 - self.leverage - direction**2
        first = self.is_within[None] if self.is_within.any() else labellings
        return [
            (
                members,
                (members * direction**2).sum(axis=1, keepdims=True),
                np.maximum((members * free).sum(axis=1, keepdims=True), 0.1),
            )
            for members in (first, ~first)
        ]

    def residuals(self, logs: Floats) -> Floats:
        """Return the whitened residuals of (row, unit) ``logs`` under the true labelling."""
        directions = self.true_directions

        def residuals(block: Floats) -> Floats:
            white = self.whitened(block)
            return white - white @ directions.T @ directions

        return by_rows(residuals, logs)

    @property
    def true_directions(self) -> Floats:
        """The orthonormal (term, coordinate) directions of the tested effect."""
        return self.directions(self.design.true_labelling).reshape(-1, len(self.removed))
