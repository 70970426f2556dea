"""Fragment spectra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.runs import Column, Scan

WIDEST_ISOLATION = 6.0  # Th; a wider window is data-independent, and has no one precursor


class FragmentScan(NamedTuple):
    """An MS2 ``scan``, with its ``name`` in the file. ``charge`` is 0 where it is not stated."""

    scan: Scan
    name: str
    precursor: float
    charge: int


# Is handed each MS2 scan that a reader meets, or None for one that is damaged.
FragmentSink = Callable[[FragmentScan | None], None]
# Stands for any MS2 scan of a wider window, which is counted but never decoded.
WIDE_SCAN = FragmentScan(Scan(0.0, np.zeros(0), np.zeros(0)), "", 0.0, 0)


@dataclass(frozen=True)
class PeakLists:
    """Many spectra, end to end. Spectrum ``n`` lies from ``ends[n]`` to ``ends[n + 1]``."""

    ends: Ints
    mz: Column
    intensity: Column

    @classmethod
    def of(cls, spectra: Sequence[Floats]) -> "PeakLists":
        peaks = np.concatenate([np.zeros((0, 2), np.float32), *spectra], dtype=np.float32)
        return cls(np.cumsum([0, *map(len, spectra)]), peaks[:, 0], peaks[:, 1])

    def __getitem__(self, number: int) -> Floats:
        """(peak, 2): m/z and intensity."""
        stretch = slice(self.ends[number], self.ends[number + 1])
        return np.column_stack([self.mz[stretch], self.intensity[stretch]])


@dataclass(frozen=True)
class FragmentSpectra:
    """A run's MS2 spectra, as in ``FragmentScan``. ``total`` is each one's summed intensity."""

    rt: Floats
    precursor: Floats
    charge: Ints
    total: Floats
    names: list[str]
    peaks: PeakLists
