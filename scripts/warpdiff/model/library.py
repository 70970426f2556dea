"""Known compounds."""

import sys
from array import array
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.chemistry import PROTON, parse_form, read_formula
from warpdiff.model.spectra import PeakLists

_SAME_ION = 0.6  # Th; a precursor may be given as a whole number.


class Entry(NamedTuple):
    """``mass`` is neutral, and ``mz`` is of an ion in that ``form``. Either may be NaN.

    ``rt`` is in seconds. It ``is_local`` if it was measured with the study's own chromatography.
    ``sets`` names its chemical classes and pathways, between semicolons, as are its
    ``synonyms`` and its ``identifiers`` in databases, such as ``KEGG:C01586``.
    """

    name: str
    formula: str = ""
    mass: float = nan
    mz: float = nan
    form: str = ""
    polarity: int = 0
    rt: float = nan
    is_local: bool = False
    peaks: Floats = np.zeros((0, 2), np.float32)
    sets: str = ""
    identifiers: str = ""
    synonyms: str = ""

    @property
    def has_mass(self) -> bool:
        """Whether an ion can be matched to it."""
        return self.mass > 0 or self.mz > 0

    def with_form(self, text: str) -> "Entry":
        """Return the entry as an ion of the form ``text``, which may lack its charge."""
        form = parse_form(text, self.polarity or (-1 if "M-H" in text or "M-2H" in text else 1))
        return self._replace(form=form.name, polarity=form.polarity)

    def with_formula(self, text: str) -> "Entry":
        """Return the entry with the mass of a formula, which is given after any form.

        A formula with a charge, as choline has, is an ion as it stands, unless the entry states
        another ion of it.
        """
        formula, mass, charge = read_formula(text)
        if not charge and self.form and abs(parse_form(self.form).mz(mass) - self.mz) > _SAME_ION:
            return self._replace(mass=nan)  # The formula is of a salt, or is wrong.
        if not charge:
            return self._replace(formula=formula, mass=mass)
        sign = 1 if charge > 0 else -1
        own_form = f"[M]{str(abs(charge)) * (abs(charge) > 1)}{'+-'[charge < 0]}"
        own_mz = mass / abs(charge)
        is_other_ion = abs(self.mz - own_mz) > _SAME_ION or self.polarity == -sign
        if is_other_ion:
            # Forms count from the uncharged formula, and a compound from its neutral molecule.
            from_form = parse_form(self.form).mz(mass) if self.form else nan
            mz = from_form if isnan(self.mz) else self.mz
            return self._replace(formula=formula, mass=mass - charge * PROTON, mz=mz)
        return self._replace(formula=formula, mass=nan, mz=own_mz, form=own_form, polarity=sign)

    def completed(self) -> "Entry":
        """Return the entry with the mass or the m/z that follows from the other by its form."""
        if not self.form or (self.formula and isnan(self.mass)):
            return self
        form = parse_form(self.form)
        mass = form.mass(self.mz) if isnan(self.mass) else self.mass
        return self._replace(mass=mass, mz=form.mz(mass) if isnan(self.mz) else self.mz)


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
    sets: list[str] = field(default_factory=list)
    identifiers: list[str] = field(default_factory=list)
    synonyms: list[str] = field(default_factory=list)

    def sets_of(self, names: Collection[str]) -> list[list[str]]:
        """Return each set that any of the ``names`` belongs to, followed by that name."""
        entries = zip(self.name, self.sets, strict=False)
        pairs = {
            (s, name) for name, cell in entries if cell and name in names for s in cell.split(";")
        }
        return [list(pair) for pair in sorted(pairs)]

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Library":
        """Gather the entries one by one, so that only their packed fields are held."""
        names = []
        formulas = []
        forms = []
        sets = []
        identifiers = []
        synonyms = []
        numbers = array("d")
        ends = array("q", [0])
        fragment_mz = array("f")
        intensity = array("f")
        for entry in entries:
            names.append(entry.name)
            formulas.append(sys.intern(entry.formula))
            forms.append(entry.form)
            sets.append(sys.intern(entry.sets))
            identifiers.append(sys.intern(entry.identifiers))
            synonyms.append(sys.intern(entry.synonyms))
            numbers.extend((entry.mass, entry.mz, entry.polarity, entry.rt, entry.is_local))
            if len(entry.peaks):
                fragment_mz.frombytes(entry.peaks[:, 0].astype(np.float32).tobytes())
                intensity.frombytes(entry.peaks[:, 1].astype(np.float32).tobytes())
            ends.append(len(intensity))
        mass, mz, polarity, rt, is_local = np.asarray(numbers).reshape(-1, 5).T
        peaks = PeakLists(np.asarray(ends), np.asarray(fragment_mz), np.asarray(intensity))
        signs = polarity.astype(np.int64)
        texts = sets, identifiers, synonyms
        return cls(names, formulas, mass, mz, forms, signs, rt, is_local > 0, peaks, *texts)
