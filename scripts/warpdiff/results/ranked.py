"""What either statistic gives for one contrast."""

from typing import NamedTuple

from warpdiff.model.arrays import Floats, Ints
from warpdiff.results.candidates import Candidates


class Isotopes(NamedTuple):
    """``charge`` is 0 where no isotope shows it. A ``group`` is named by its best candidate."""

    charge: Ints
    isotope: Ints
    monoisotopic_mz: Floats
    group: Ints


class Ranked(NamedTuple):
    """One entry per candidate, best first.

    ``feature`` is its row among the study's features, or -1. ``interval`` is the (2, candidate)
    95 % interval of the log2 fold change. Welch's t gives neither that nor a ``p_value``.
    """

    candidates: Candidates
    isotopes: Isotopes
    q_value: Floats
    feature: Ints
    p_value: Floats
    interval: Floats
