"""The tested effect in a linear model of log amounts, under one labelling or many."""

from dataclasses import dataclass

import numpy as np

from warpdiff.arrays import Bools, Floats
from warpdiff.stats.design import Design, Labellings


@dataclass(frozen=True)
class LinearModel:
    """``whiten`` is (unit, unit). It removes strata and covariates, and makes what is left of the
    units independent and equally variable. ``leverage`` is what that removal takes from each unit.
    """

    design: Design
    whiten: Floats
    leverage: Floats
    residual_df: int

    @classmethod
    def weighted(cls, design: Design, deviation: Floats | None = None) -> "LinearModel":
        """Least squares for independent units with the given standard deviations."""
        deviation = np.ones(len(design.units)) if deviation is None else deviation
        basis = np.linalg.qr((design.free_basis() * deviation).T)[0]
        projection = basis @ basis.T
        return cls(
            design, projection / deviation, 1 - np.diag(projection), basis.shape[1] - design.terms
        )

    def without(self, missing: Bools) -> "LinearModel | None":
        """The model in which the ``missing`` units count for nothing. None if too few are left."""
        vectors, sizes, _ = np.linalg.svd(self.whiten[:, missing], full_matrices=False)
        basis = vectors[:, sizes > 1e-8]
        whiten = self.whiten - basis @ (basis.T @ self.whiten)
        leverage = np.minimum(self.leverage + (basis**2).sum(axis=1), 1)
        part = LinearModel(self.design, whiten, leverage, self.residual_df - basis.shape[1])
        sizes = np.linalg.svd(whiten @ self.design.effect.T, compute_uv=False)
        return part if part.residual_df > 0 and sizes.min() > 1e-6 else None

    @property
    def effect_size(self) -> float:
        """A projection on the true labelling, over this, is the difference between the classes."""
        return float(np.linalg.norm(self.whiten @ self.design.effect.T) / self.design.terms**0.5)

    @property
    def is_balanced(self) -> bool:
        """Whether one variance serves all units."""
        return not self.design.is_pair or bool(
            2 * self.design.first.sum() == len(self.design.first)
        )

    def directions(self, labellings: Labellings) -> Floats:
        """Orthonormal vectors, shaped as ``labellings``; zero if the design leaves nothing."""
        vectors = labellings @ self.whiten.T
        if vectors.ndim == 3:
            _, sizes, axes = np.linalg.svd(vectors, full_matrices=False)
            return axes * (sizes > 1e-6)[..., None]
        length = np.linalg.norm(vectors, axis=1, keepdims=True)
        return vectors / np.where(length > 1e-6, length, np.inf)

    def fit(self, white: Floats, labellings: Labellings) -> tuple[Floats, Floats]:
        """The (labelling, feature) projections of whitened (feature, unit) values, and variances.

        With classes of unequal size a pooled variance is wrong if they also vary unequally. So
        each class's residuals then count by its contribution to the difference, as in Welch's t.
        With several terms, the projection is their root mean square, so its t is the root of F.
        """
        direction = self.directions(labellings)
        along = direction @ white.T
        if self.design.terms > 1:
            along = np.sqrt((along**2).mean(axis=1))
        if self.is_balanced:
            rest = (white**2).sum(axis=1) - self.design.terms * along**2
            return along, rest.clip(min=0) / self.residual_df
        weight = np.zeros(direction.shape)
        for members, contribution, df in self._classes(labellings, direction):
            weight += members * contribution / df
        variance = weight @ (white**2).T - 2 * along * ((weight * direction) @ white.T)
        variance += along**2 * (weight * direction**2).sum(axis=1, keepdims=True)
        return along, variance.clip(min=0)

    def _classes(self, labellings: Bools, direction: Floats) -> list[tuple[Bools, Floats, Floats]]:
        """Each class's members, part in the effect's variance, and degrees of freedom."""
        free = 1 - self.leverage - direction**2
        return [
            (
                members,
                (members * direction**2).sum(axis=1, keepdims=True),
                np.maximum((members * free).sum(axis=1, keepdims=True), 0.1),
            )
            for members in (labellings, ~labellings)
        ]

    def df(self, labellings: Labellings) -> Floats:
        """Of each labelling's variances: Satterthwaite's, where the classes differ in size."""
        if self.is_balanced:
            return np.full(len(labellings), float(self.residual_df))
        classes = self._classes(labellings, self.directions(labellings))
        inverse = np.sum([contribution**2 / df for _, contribution, df in classes], axis=0)[:, 0]
        return 1 / np.maximum(inverse, 1 / self.residual_df)

    def residuals(self, logs: Floats) -> tuple[Floats, Floats]:
        """The projections of (feature, unit) ``logs`` on the true labelling, and the rest.

        Only for one term.
        """
        white, direction = logs @ self.whiten.T, self.directions(self.design.true_labelling)[0]
        return white @ direction, white - np.outer(white @ direction, direction)
