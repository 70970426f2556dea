"""What one test compares. It stands apart so that planning a study does not load NumPy."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

OUTCOME_SIDES = ("high", "low")
_OF_EACH_UNIT = (
    *("units", "first", "stratum", "covariates", "block"),
    *("factor", "second", "level", "second_level"),
)


def numbered(keys: Sequence[Hashable]) -> list[int]:
    """Return a number for each key, counting from zero in order of first appearance."""
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return [numbers[key] for key in keys]


class Contrast(NamedTuple):
    """Fold changes are the first of ``classes`` over the second.

    The lists have an entry for each independent unit: the numbers of its runs, whether it is of
    the first class, the stratum within which it may be relabelled, its covariates, and the number
    of its subject or pair, its ``block``.

    Any test but that of two classes has the ``factor`` columns to test, and each unit's
    ``level`` among the ``classes``. An interaction is of the product of those columns with the
    ``second`` ones, which stand for each unit's ``second_level``. An outcome was divided by its
    ``span``, which is zero for anything else.

    The rest only serves to describe the test. The ``strata`` are each a "pair" or a "batch", and
    the covariates come from the columns ``adjusted_for``. An interaction is of two ``columns``, of
    which the second has the ``second_levels``.
    """

    name: str
    classes: tuple[str, ...]
    units: list[list[int]]
    first: list[bool]
    stratum: list[int]
    covariates: list[list[float]]
    block: Sequence[int] = ()
    factor: Sequence[Sequence[float]] = ()
    second: Sequence[Sequence[float]] = ()
    level: Sequence[int] = ()
    span: float = 0.0
    second_level: Sequence[str] = ()
    strata: str = "batch"
    adjusted_for: Sequence[str] = ()
    columns: Sequence[str] = ()
    second_levels: Sequence[str] = ()

    def with_units_in(self, order: Sequence[int]) -> "Contrast":
        """Return the same test with its units in another order, and its groups numbered anew."""
        moved: dict[str, Any] = {
            name: [values[unit] for unit in order]
            for name in _OF_EACH_UNIT
            if (values := getattr(self, name))
        }
        moved |= {name: numbered(moved[name]) for name in ("stratum", "block") if name in moved}
        return self._replace(**moved)

    @property
    def is_pair(self) -> bool:
        return not self.factor

    @property
    def terms(self) -> int:
        """The number of the linear model's columns that are tested."""
        return len((self.factor or [[1]])[0]) * len((self.second or [[1]])[0])

    @property
    def runs(self) -> list[int]:
        """The numbers of all tested runs, in rising order."""
        return sorted(k for unit in self.units for k in unit)

    @property
    def levels(self) -> Sequence[int]:
        """The number of each unit's class, in any kind of test."""
        return self.level or [int(not is_first) for is_first in self.first]

    @property
    def has_pairs(self) -> bool:
        """Whether some subject or pair has several units."""
        return len(set(self.block)) < len(self.block)

    @property
    def has_two_sides(self) -> bool:
        """Whether it sets two classes apart, or the upper and lower half of an outcome."""
        return self.is_pair or bool(self.span)

    @property
    def decimals(self) -> int:
        """That a log2 fold change needs."""
        return 3 + max(math.ceil(math.log10(self.span or 1)), 0)

    @property
    def ratio(self) -> str:
        """What a fold change is of."""
        if self.span:
            return f"per unit of {self.name}"
        if self.terms > 1:
            return "highest / lowest"
        change = "change in " * bool(self.second)
        return f"{change}{self.classes[0]} / {change}{self.classes[1]}"

    def direction(self, up_in: str) -> str:
        """Return what a cell of the column ``up_in`` means in this test, in a few words."""
        if self.span:
            return f"{'rising' if up_in == OUTCOME_SIDES[0] else 'falling'} with {self.name}"
        return f"rising more in {up_in}" if self.second else f"up in {up_in}"
