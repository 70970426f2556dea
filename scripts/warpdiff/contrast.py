"""A comparison of two classes. It stands apart so that planning a study does not load NumPy."""

from typing import NamedTuple


class Contrast(NamedTuple):
    """Fold changes are the first of ``classes`` over the second.

    The other fields have an entry for each independent unit: the numbers of its runs, whether it
    is of the first class, the stratum within which it may be relabelled, and its covariates.
    """

    name: str
    classes: tuple[str, str]
    units: list[list[int]]
    first: list[bool]
    stratum: list[int]
    covariates: list[list[float]]
