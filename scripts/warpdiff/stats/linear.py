"""The tested effect in a linear model of log amounts, under one labelling or many."""

from dataclasses import dataclass, replace

import numpy as np

from warpdiff.arrays import Bools, Floats
from warpdiff.stats.design import Design, Labellings


@dataclass(frozen=True)
class LinearModel:
    """The square matrix ``whiten`` removes strata and covariates from the units, and takes what is
    left to independent coordinates. ``leverage`` is what that removal takes from each coordinate.

    Where subjects are a random effect, ``is_within`` marks the coordinates that are differences
    within a subject. Otherwise the coordinates are the units. With ``unequal_variances``, those
    two kinds of coordinate, or two classes of unequal size, each have their own variance.
    """

    design: Design
    whiten: Floats
    leverage: Floats
    residual_df: int
    is_within: Bools
    unequal_variances: bool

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
        basis = np.linalg.qr((design.free_basis() @ rotation.T * deviation).T)[0]
        projection = basis @ basis.T
        return cls(
            design,
            projection / deviation @ rotation,
            1 - np.diag(projection),
            basis.shape[1] - design.terms,
            is_within,
            unequal_variances,
        )

    def without(self, missing: Bools) -> "LinearModel | None":
        """Return the model in which the ``missing`` units count for nothing, if enough are left."""
        if not missing.any():
            return self
        vectors, sizes, _ = np.linalg.svd(self.whiten[:, missing], full_matrices=False)
        basis = vectors[:, sizes > 1e-8]
        part = replace(
            self,
            whiten=self.whiten - basis @ (basis.T @ self.whiten),
            leverage=np.minimum(self.leverage + (basis**2).sum(axis=1), 1),
            residual_df=self.residual_df - basis.shape[1],
        )
        sizes = np.linalg.svd(part.whiten @ self.design.effect.T, compute_uv=False)
        return part if part.residual_df > 0 and sizes.min() > 1e-6 else None

    @property
    def effect_size(self) -> float:
        """A projection on the true labelling, over this, is the difference between the classes."""
        return float(np.linalg.norm(self.whiten @ self.design.effect.T) / self.design.terms**0.5)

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
        return logs @ (np.linalg.pinv(self.whiten @ self.design.effect.T) @ self.whiten).T

    def directions(self, labellings: Labellings) -> Floats:
        """Return orthonormal vectors, shaped as ``labellings``, or zeros where nothing is left."""
        vectors = labellings @ self.whiten.T
        if vectors.ndim == 3:
            _, sizes, axes = np.linalg.svd(vectors, full_matrices=False)
            return axes * (sizes > 1e-6)[..., None]
        length = np.linalg.norm(vectors, axis=1, keepdims=True)
        return vectors / np.where(length > 1e-6, length, np.inf)

    def fit(self, white: Floats, labellings: Labellings) -> tuple[Floats, Floats]:
        """Return the (labelling, row) projections of whitened rows, and their variances.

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
            return along, pooled
        weight = np.zeros(direction.shape)
        for members, part, df in self._groups(labellings, direction):
            weight += members * part / df
        variance = weight @ (white**2).T - 2 * along * ((weight * direction) @ white.T)
        variance += along**2 * (weight * direction**2).sum(axis=1, keepdims=True)
        return along, np.maximum(variance, pooled)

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

    def df(self, labellings: Labellings) -> Floats:
        """Return the degrees of freedom under each labelling, by Satterthwaite's formula."""
        if self.has_one_variance:
            return np.full(len(labellings), float(self.residual_df))
        groups = self._groups(labellings, self.directions(labellings))
        inverse = np.sum([part**2 / df for _, part, df in groups], axis=0)[:, 0]
        return 1 / np.maximum(inverse, 1 / self.residual_df)

    def residuals(self, logs: Floats) -> Floats:
        """Return the whitened residuals of (row, unit) ``logs`` under the true labelling."""
        white = logs @ self.whiten.T
        directions = self.directions(self.design.true_labelling).reshape(-1, len(self.whiten))
        return white - white @ directions.T @ directions
