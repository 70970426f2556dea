"""The b and y ions of a peptide, and the peaks of a spectrum that they explain."""

import re
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.chemistry import PROTON

_WATER = 18.010565
_CARBAMIDOMETHYL = 57.021464
# The commonest modifications, by the start of the names that search engines give them.
_SHIFTS = {
    r"ox|unimod:35$": 15.994915,
    r"carbamido|unimod:4$": _CARBAMIDOMETHYL,
    r"ac|unimod:1$": 42.010565,
    r"ph|unimod:21$": 79.966331,
    r"de|unimod:7$": 0.984016,
}
_PART = re.compile(r"([A-Z])|\[([^]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_SAME_MASS = 0.05  # Da


class Annotation(NamedTuple):
    """The explained ``peak`` numbers, each with its ion's ``label`` and calculated ``mz``."""

    peak: Ints
    label: list[str]
    mz: Floats


def mass_shifts(peptide: str) -> tuple[str, Floats]:
    """Return a peptide's residues, and the mass added to its N-terminus and to each of them.

    A modification that is neither a signed number nor a common name is NaN.
    """
    letters = ""
    shifts = [0.0]
    for letter, *names in _PART.findall(peptide):
        if letter:
            letters += letter
            shifts.append(0.0)
        else:
            shifts[-1] += _shift("".join(names))
    return letters, np.array(shifts)


def residue_masses(peptide: str, mz: float, charge: int) -> Floats | None:
    """Return the mass of each residue with its modifications, or None if they cannot be read.

    They must add up to the precursor's ``mz``. Many programs leave alkylated cysteines unmarked.
    """
    from pyteomics.mass import std_aa_mass  # It is slow to load.

    letters, shifts = mass_shifts(peptide)
    masses = np.array([std_aa_mass.get(letter, np.nan) for letter in letters]) + shifts[1:]
    masses[:1] += shifts[0]
    is_cysteine = np.array([letter == "C" for letter in letters])
    for each in (masses, masses + _CARBAMIDOMETHYL * is_cysteine):
        if abs(each.sum() + _WATER - (mz - PROTON) * charge) < _SAME_MASS:
            return each
    return None


def _shift(name: str) -> float:
    if re.fullmatch(r"[+-]\d+(\.\d*)?", name):
        return float(name)
    known = (shift for start, shift in _SHIFTS.items() if re.match(start, name, re.IGNORECASE))
    return next(known, np.nan)


def annotate(mz: Floats, masses: Floats, highest_charge: int, reach: Floats | float) -> Annotation:
    """Give each of a spectrum's peaks at ``mz`` the nearest b or y ion within ``reach`` Th.

    ``masses`` are those of the peptide's residues.
    """
    neutral = np.r_[np.cumsum(masses)[:-1], np.cumsum(masses[::-1])[:-1] + _WATER]
    charges = range(1, highest_charge + 1)
    ions = np.concatenate([neutral / charge + PROTON for charge in charges])
    names = [f"{series}{n}" for series in "by" for n in range(1, len(masses))]
    labels = [name + "+" * charge * (charge > 1) for charge in charges for name in names]
    if not labels:
        return Annotation(np.zeros(0, np.int64), [], np.zeros(0))
    nearest = np.abs(mz[:, None] - ions).argmin(axis=1)
    peak = np.flatnonzero(np.abs(mz - ions[nearest]) <= reach)
    return Annotation(peak, [labels[n] for n in nearest[peak]], ions[nearest[peak]])
