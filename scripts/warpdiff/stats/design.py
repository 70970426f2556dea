"""What is compared with what, and which relabellings the study's design allows."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.model.arrays import Bools, Floats, Ints, spread_over
from warpdiff.model.contrast import Contrast

FEWEST_LABELLINGS = 20
_SORTING_ROWS = 1000
# (labelling, unit) values of the one tested term, or (labelling, term, unit) of several.
Labellings = NDArray[Any]


def in_order_of_areas(contrast: Contrast, areas: Floats) -> Contrast:
    """Return the contrast with its units sorted by their (row, run) ``areas``.

    Relabellings and folds are drawn by place, and so do not depend on names or the sheet's order.
    """
    rows = areas[:: len(areas) // _SORTING_ROWS + 1].astype(np.float64)
    size = np.nansum(np.sqrt(rows.clip(min=0)), axis=0)
    keys = [size[unit].sum() for unit in contrast.units]
    return contrast.with_units_in(np.argsort(keys, kind="stable").tolist())


@dataclass(frozen=True)
class Design:
    """Two classes of independent units. A unit is one run, or the mean of a subject's runs.

    ``units`` lists each unit's runs, and ``first`` says whether it is of the first class. Labels
    may be exchanged only within a ``stratum``. Strata and the (unit, column) ``covariates`` are
    regressed out. Units of one ``block`` are of one subject or pair, and are correlated unless
    the strata absorb that.
    """

    units: Sequence[Sequence[int]]
    first: Bools
    stratum: Ints
    covariates: Floats
    block: Ints = field(default_factory=lambda: np.zeros(0, np.int64), kw_only=True)

    @classmethod
    def plain(cls, first: Sequence[int], second: Sequence[int]) -> "Design":
        count = len(first) + len(second)
        units = [[run] for run in (*first, *second)]
        return cls(units, np.arange(count) < len(first), np.zeros(count, int), np.zeros((count, 0)))

    def sampled(self, most: int) -> tuple["Design", list[int]]:
        """Return a plain design of at most ``most`` units a side, and the runs that it numbers.

        It serves to look at the signal of a large study, and not to test it.
        """
        sides = (np.flatnonzero(self.first == side).tolist() for side in (True, False))
        kept = sorted(unit for side in sides for unit in spread_over(side, most))
        runs = sorted(k for unit in kept for k in self.units[unit])
        units = [[runs.index(k) for k in self.units[unit]] for unit in kept]
        return Design(
            units, self.first[kept], np.zeros(len(kept), int), np.zeros((len(kept), 0))
        ), runs

    @property
    def is_pair(self) -> bool:
        return True

    @property
    def effect(self) -> Floats:
        """The (term, unit) columns of the linear model that are tested."""
        return self.first[None].astype(np.float64)

    @property
    def terms(self) -> int:
        return len(self.effect)

    @property
    def true_labelling(self) -> Labellings:
        """As the first of ``labellings``, and with that axis kept."""
        return self.first[None]

    def runs_by_class(self) -> list[list[int]]:
        """Return the runs of each class."""
        return [[k for unit in units for k in self.units[unit]] for units in self.units_by_class()]

    def units_by_class(self) -> list[list[int]]:
        """Return the units of each class, or of each side of an outcome."""
        return [np.flatnonzero(self.first == side).tolist() for side in (True, False)]

    def extremes(self, coefficients: Floats) -> tuple[Ints, Floats]:
        """From (row, term) coefficients: the number of the highest class, and the change."""
        return (coefficients[:, 0] <= 0).astype(np.int64), coefficients[:, 0]

    def per_unit(self, change: Floats) -> Floats:
        """A change as users are given it."""
        return change

    @property
    def runs(self) -> list[int]:
        return sorted(run for unit in self.units for run in unit)

    def runs_of(self, first: bool) -> list[int]:
        """The runs of the first class, or of the second."""
        units = np.flatnonzero(self.first == first).tolist()
        return [run for unit in units for run in self.units[unit]]

    @property
    def smaller_class(self) -> int:
        """How many runs it has."""
        return min(map(len, self.runs_by_class()))

    def averaging(self, runs: int) -> Floats:
        """(unit, run): takes runs to units."""
        matrix = np.zeros((len(self.units), runs))
        for row, unit in zip(matrix, self.units, strict=True):
            row[list(unit)] = 1 / len(unit)
        return matrix

    @cached_property
    def nuisance_basis(self) -> Floats:
        """The orthonormal (unit, column) vectors that span the strata and the covariates."""
        strata = self.stratum[:, None] == np.unique(self.stratum)
        centred = self.covariates - self.covariates.mean(axis=0)
        nuisance = np.c_[strata, centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)]
        return column_basis(nuisance)

    @property
    def free_df(self) -> int:
        """The degrees of freedom that strata and covariates leave."""
        return len(self.units) - int(self.nuisance_basis.shape[1])

    def unexplained(self, values: Floats) -> Floats:
        """Return what strata and covariates leave of (row, unit) values."""
        return values - values @ self.nuisance_basis @ self.nuisance_basis.T

    @property
    def has_random_subjects(self) -> bool:
        """Whether some subject has several units, and the subjects are not the strata."""
        blocks = len(np.unique(self.block))
        return blocks < len(self.block) and any(
            len(np.unique(self.block[self.stratum == value])) > 1
            and np.bincount(self.block)[self.block[self.stratum == value]].max() > 1
            for value in np.unique(self.stratum)
        )

    def subject_coordinates(self) -> tuple[Floats | None, Bools, Ints]:
        """Return an orthogonal matrix that takes units to subjects' means and differences.

        It comes with which coordinates are differences, and how many units their subjects have.
        Unless subjects are a random effect, the coordinates are the units, and there is no matrix.
        """
        is_within = np.zeros(len(self.units), bool)
        size = np.ones(len(self.units), np.int64)
        if not self.has_random_subjects:
            return None, is_within, size
        rotation = np.eye(len(self.units))
        for subject in np.unique(self.block):
            units = np.flatnonzero(self.block == subject)
            rotation[np.ix_(units, units)] = np.linalg.svd(np.ones((1, len(units))))[2]
            is_within[units[1:]] = True
            size[units] = len(units)
        return rotation, is_within, size

    def information(self) -> float:
        """Return the squared length of what strata and covariates leave of the tested effect."""
        return float((self.unexplained(self.effect) ** 2).sum())

    def is_confounded(self) -> bool:
        sizes = np.linalg.svd(self.unexplained(self.effect), compute_uv=False)
        return bool((sizes > 1e-6).sum() < self.terms)

    def _strata(self) -> list[tuple[Ints, int]]:
        members = [np.flatnonzero(self.stratum == value) for value in np.unique(self.stratum)]
        return [(units, int(self.first[units].sum())) for units in members]

    def _mirrored(self) -> bool:
        """Whether swapping the classes is itself a relabelling, with the same |t|."""
        return all(len(units) == 2 * count for units, count in self._strata())

    def labelling_count(self) -> int:
        total = math.prod(math.comb(len(units), count) for units, count in self._strata())
        return total // 2 if self._mirrored() else total

    def null_kind(self, labellings: int) -> str:
        """What a null from so many labellings is called."""
        if labellings == 0:
            return "none"
        return (
            "all permutations" if labellings == self.labelling_count() else "sampled permutations"
        )

    def labellings(self, most: int, seed: int) -> Labellings:
        """(labelling, unit), the true one first: all there are, or ``most`` drawn at random."""
        if most <= 1:
            return self.true_labelling[:most]
        if self.labelling_count() <= most:
            others = self._all_labellings()
            if self._mirrored():
                others = others[others[:, 0] == self.first[0]]
            return np.r_[[self.first], others[(others != self.first).any(axis=1)]]
        rng = np.random.default_rng(seed)
        drawn = np.tile(self.first, (most, 1))
        for units, _ in self._strata():
            drawn[1:, units] = rng.permuted(drawn[1:, units], axis=1)
        return drawn

    def _all_labellings(self) -> Bools:
        choices = [itertools.combinations(units, count) for units, count in self._strata()]
        rows = [sum(chosen, ()) for chosen in itertools.product(*choices)]
        labellings = np.zeros((len(rows), len(self.first)), bool)
        np.put_along_axis(labellings, np.array(rows), True, axis=1)
        return labellings


def column_basis(matrix: Floats) -> Floats:
    """Return orthonormal columns that span those of ``matrix``."""
    vectors, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(vectors[:, sizes > 1e-8])
