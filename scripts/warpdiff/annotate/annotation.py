"""What is known of a study's compounds besides their amounts."""

from dataclasses import dataclass, field

import numpy as np

from warpdiff.annotate.recalibration import MassError
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.spectra import PeakLists

UNLIKE = 0.25  # Below this entropy similarity, a spectrum refutes a name.


@dataclass(frozen=True)
class BestSpectra:
    """The most intense MS2 spectrum of each isotope pattern that has any.

    ``feature`` is the pattern's lightest, and ascends. The spectrum has a ``name`` in its ``run``.
    """

    feature: Ints
    run: Ints
    names: list[str]
    peaks: PeakLists

    def row_of(self, feature: int) -> int | None:
        row = int(self.feature.searchsorted(feature))
        return row if row < len(self.feature) and self.feature[row] == feature else None


@dataclass(frozen=True)
class Names:
    """Library entries that fit a ``feature``, by compound and then best first.

    ``mz`` is what the entry would show in that ``form``, and ``mass`` its neutral mass.
    ``isotopes`` is 1 if they fit, -1 if not, and 0 if that cannot be told. ``rt_error`` and the
    spectra's ``similarity`` may be NaN. The names that are ``given`` are the best supported ones.
    ``peaks`` are the entries' own spectra, where they were compared. ``rank`` is the compound's
    place among those that the name fits. ``identifiers`` and ``synonyms`` are the entry's, between
    semicolons.
    """

    feature: Ints
    name: list[str]
    formula: list[str]
    form: list[str]
    mz: Floats
    mass: Floats
    isotopes: Ints
    rt_error: Floats
    similarity: Floats
    evidence: list[str]
    given: Bools
    peaks: PeakLists
    rank: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    identifiers: list[str] = field(default_factory=list)
    synonyms: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Formulas:
    """Neutral formulas that fit a ``feature`` in some ``form``, by feature and then best first.

    The recalibrated m/z is too high for each by ``error_ppm``.
    """

    feature: Ints
    formula: list[str]
    form: list[str]
    error_ppm: Floats
    probability: Floats


@dataclass(frozen=True)
class Annotation:
    """``main``, ``neutral_mass`` and ``forms`` have an entry for each compound.

    ``main`` is the lightest feature of its largest ion. ``charge`` is each feature's, from its
    isotopes, its form or the instrument, and else 0. ``polarity`` is 0 if the runs state none.
    The ``warnings`` say why names are lacking. Each of the ``sets`` is a class or a pathway of the
    library, followed by a given name that belongs to it. Names, neutral masses and ``formulas``
    rest on m/z without the ``mass_error``.
    """

    main: Ints
    neutral_mass: Floats
    forms: list[str]
    charge: Ints
    polarity: int
    spectra: BestSpectra
    names: Names
    warnings: list[str] = field(default_factory=list)
    sets: list[list[str]] = field(default_factory=list)
    mass_error: MassError | None = None
    formulas: Formulas | None = None

    def corrected(self, mz: Floats) -> Floats:
        """Return measured m/z as they are after recalibration."""
        return self.mass_error.removed(mz) if self.mass_error else mz

    def given_names(self, compound: Ints) -> dict[int, list[int]]:
        """Each compound's rows of ``names``. ``compound`` is that of each feature."""
        rows: dict[int, list[int]] = {}
        for row in self.names.given.nonzero()[0].tolist():
            rows.setdefault(int(compound[self.names.feature[row]]), []).append(row)
        return rows
