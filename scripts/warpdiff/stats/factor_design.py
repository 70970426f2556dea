"""Designs beyond two classes: a numeric outcome, several classes, or an interaction."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.stats.design import FEWEST_LABELLINGS, Design, Labellings


@dataclass(frozen=True)
class FactorDesign(Design):
    """Tests the products of the (column, unit) ``factor`` and ``second``, as in ``Contrast``.

    Without an interaction, ``second`` is one column of ones.
    """

    factor: Floats
    second: Floats
    level: Ints
    span: float

    @property
    def is_pair(self) -> bool:
        return False

    @cached_property
    def effect(self) -> Floats:
        return (self.factor[:, None] * self.second).reshape(-1, len(self.units))

    @property
    def true_labelling(self) -> Labellings:
        return self.effect if self.terms == 1 else self.effect[None]

    def units_by_class(self) -> list[list[int]]:
        return [np.flatnonzero(self.level == n).tolist() for n in range(self.level.max() + 1)]

    def extremes(self, coefficients: Floats) -> tuple[Ints, Floats]:
        """With several terms, the change is from the lowest class to the highest."""
        if self.terms == 1:
            return super().extremes(coefficients)
        fitted = coefficients @ self.effect
        values = []
        for number in range(self.level.max() + 1):
            in_class = fitted[:, self.level == number]
            values.append(in_class[np.arange(len(in_class)), np.abs(in_class).argmax(axis=1)])
        return np.argmax(values, axis=0), np.ptp(values, axis=0)

    def per_unit(self, change: Floats) -> Floats:
        return change / self.span

    @cached_property
    def _exchange(self) -> tuple[Floats, Floats, Ints, list[Ints]]:
        """The (column, holder) values that move, the (column, unit) ones that stay, each unit's
        holder, and the groups of holders within which values are exchanged.

        A factor that is constant in each subject moves between whole subjects, which keeps the
        correlation of their visits. Otherwise it moves within strata.
        """
        units = np.arange(len(self.units))
        strata = [units[self.stratum == value] for value in np.unique(self.stratum)]
        if not np.ptp(self.second):
            # What covariates do not predict of it is exchangeable (Smith; Winkler et al. 2014).
            return self.unexplained(self.factor), self.second, units, strata
        one, other = (v - v.mean(axis=1, keepdims=True) for v in (self.factor, self.second))
        _, heads, holder = np.unique(self.block, return_index=True, return_inverse=True)
        for moving, staying in ((one, other), (other, one)):
            if len(heads) < len(units) and np.allclose(moving[:, heads[holder]], moving):
                return moving[:, heads], staying, holder, [np.arange(len(heads))]
        return one, other, units, strata

    def labelling_count(self) -> int:
        moving, *_, groups = self._exchange
        ties = [
            np.unique(moving[:, group].round(9), axis=1, return_counts=True)[1] for group in groups
        ]
        return math.prod(
            math.factorial(counts.sum()) // math.prod(map(math.factorial, counts))
            for counts in ties
        )

    def null_kind(self, labellings: int) -> str:
        return "sampled permutations" if labellings else "none"

    def labellings(self, most: int, seed: int) -> Labellings:
        if most <= 1:
            return self.true_labelling[:most]
        moving, staying, holder, groups = self._exchange
        count = (
            most
            if self.labelling_count() >= FEWEST_LABELLINGS
            else min(self.labelling_count(), most)
        )
        rng = np.random.default_rng(seed)
        order = np.tile(np.arange(moving.shape[1]), (count, 1))
        for group in groups:
            order[:, group] = rng.permuted(order[:, group], axis=1)
        moved = moving[:, order[:, holder]].swapaxes(0, 1)
        drawn = (moved[:, :, None] * staying).reshape(count, self.terms, -1)
        drawn[0] = self.effect
        return drawn[:, 0] if self.terms == 1 else drawn
