"""Known compounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints
from warpdiff.spectra import PeakLists


class Entry(NamedTuple):
    """``mass`` is neutral, and ``mz`` is of an ion in that ``form``. Either may be NaN.

    ``rt`` is in seconds. It ``is_local`` if it was measured with the study's own chromatography.
    """

    name: str
    formula: str = ""
    mass: float = nan
    mz: float = nan
    form: str = ""
    polarity: int = 0
    rt: float = nan
    is_local: bool = False
    peaks: Floats = np.zeros((0, 2))


@dataclass(frozen=True)
class Library:
    """The fields of many entries."""

    name: list[str]
    formula: list[str]
    mass: Floats
    mz: Floats
    form: list[str]
    polarity: Ints
    rt: Floats
    is_local: Bools
    peaks: PeakLists

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Library":
        return cls(
            [each.name for each in entries],
            [each.formula for each in entries],
            np.array([each.mass for each in entries], float),
            np.array([each.mz for each in entries], float),
            [each.form for each in entries],
            np.array([each.polarity for each in entries], np.int64),
            np.array([each.rt for each in entries], float),
            np.array([each.is_local for each in entries], bool),
            PeakLists.of([each.peaks for each in entries]),
        )
