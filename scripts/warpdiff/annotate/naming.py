"""Gives ions putative names from a library, and says on what evidence."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan, nan
from typing import NamedTuple

import numpy as np
from ms_entropy import calculate_entropy_similarity

from warpdiff.annotate.annotation import BestSpectra, Names
from warpdiff.annotate.isotope_fit import isotope_fit
from warpdiff.arrays import Floats, Ints, ranges
from warpdiff.chemistry import Form
from warpdiff.features.table import Quantities
from warpdiff.library import Library
from warpdiff.runs import MzGrid
from warpdiff.spectra import PeakLists

# Entropy similarity. Li et al. 2021 found under 10 % of matches false above the first.
SIMILAR, _UNLIKE = 0.75, 0.25
_ALONE = 0.7  # forms at least this common are also tried on an ion whose form is not known
_BELOW_PRECURSOR = 1.6  # Th; the unbroken ion is in both spectra, whatever the compounds are
_MINERAL = re.compile(r"Na|K|Li|Cl|\dM")


class Tolerances(NamedTuple):
    """The width of a bin of ``mz``, seconds, and the Th within which fragments match."""

    mz: MzGrid
    rt: float
    fragment: float


class _Match(NamedTuple):
    """``is_contrary`` if the ion was grouped under another form than the ``form`` matched."""

    feature: int
    entry: int
    form: str
    mz: float
    isotopes: int
    rt_error: float
    similarity: float
    is_timely: bool
    is_contrary: bool

    @property
    def level(self) -> int:
        """Negative if the spectra refute it."""
        return (
            -1 if self.similarity < _UNLIKE else 2 * (self.similarity >= SIMILAR) + self.is_timely
        )

    @property
    def merit(self) -> tuple[float, ...]:
        return self.level, -self.is_contrary, self.isotopes, np.nan_to_num(self.similarity)


@dataclass(frozen=True)
class Namer:
    """``size`` and ``charge`` are each feature's. ``forms`` were sought, and are so common."""

    quantities: Quantities
    size: Floats
    charge: Ints
    forms: dict[Form, float]
    spectra: BestSpectra
    library: Library
    tolerances: Tolerances

    def names(self) -> Names:
        groups, mz, library = self.quantities.compounds, self.quantities.features.mz, self.library
        patterns = np.zeros((len(mz), 4))
        np.add.at(patterns, (groups.lightest, groups.isotope.clip(max=3)), self.size)
        matches = sorted(
            filter(None, (self._judged(*pair, patterns) for pair in self._by_mass())),
            key=lambda m: (
                *(-x for x in m.merit),
                -self.size[m.feature],
                abs(mz[m.feature] - m.mz),
            ),
        )
        best: dict[tuple[int, str], _Match] = {}
        leading: dict[int, _Match] = {}
        for match in matches:
            best.setdefault((groups.compound[match.feature], library.name[match.entry]), match)
            leading.setdefault(match.feature, match)
        # A library has many spectra of a compound. One that refutes it outweighs none compared.
        refuted = {
            (groups.compound[m.feature], library.name[m.entry]): m
            for m in matches[::-1]
            if m.level < 0
        }
        rows = [
            refuted.get(key, m) if isnan(m.similarity) else m
            for key, m in sorted(best.items(), key=lambda item: item[0][0])
        ]
        given = [
            m.level >= max(leading[m.feature].level, 0)
            and m.isotopes >= leading[m.feature].isotopes - 1
            for m in rows
        ]
        none = np.zeros((0, 2))
        return Names(
            np.array([m.feature for m in rows], np.int64),
            [library.name[m.entry] for m in rows],
            [library.formula[m.entry] for m in rows],
            [m.form for m in rows],
            np.array([m.mz for m in rows], float),
            library.mass[[m.entry for m in rows]],
            np.array([m.isotopes for m in rows], np.int64),
            np.array([m.rt_error for m in rows], float),
            np.array([m.similarity for m in rows], float),
            [self._evidence(m) for m in rows],
            np.array(given, bool),
            PeakLists.of([none if isnan(m.similarity) else library.peaks[m.entry] for m in rows]),
        )

    def _by_mass(self) -> Iterator[tuple[int, int, Form | None]]:
        """Each feature and entry that fit in some form, or by the entry's own m/z."""
        groups, library = self.quantities.compounds, self.library
        stated, heads = np.array(groups.form, object), groups.isotope == 0
        # What was taken for a loss or a solvent's adduct may be a compound that elutes alike.
        organic = np.array([not _MINERAL.search(name) for name in groups.form], bool)
        polarity = next(iter(self.forms)).polarity
        for form, weight in self.forms.items():
            open_to = organic if weight == 1 else (stated == "") & (weight >= _ALONE)
            open_to = open_to & (np.maximum(self.charge, 1) == form.charge)
            rows = np.flatnonzero(heads & (open_to | (stated == form.name)))
            for feature, entry in self._near(rows, form.mz(library.mass)):
                yield feature, entry, form
        by_name = {form.name: form for form in self.forms}
        own = np.where(library.polarity == -polarity, nan, library.mz)
        for feature, entry in self._near(np.flatnonzero(heads), own):
            known = by_name.get(library.form[entry])
            if known is None or self.charge[feature] in (0, known.charge):
                yield feature, entry, None

    def _near(self, rows: Ints, expected: Floats) -> Iterator[tuple[int, int]]:
        mz, order = self.quantities.features.mz[rows], np.argsort(expected)
        reach = self.tolerances.mz.width_at(mz)
        row, entry = ranges(*expected[order].searchsorted((mz - reach, mz + reach)))
        return zip(rows[row].tolist(), order[entry].tolist(), strict=True)

    def _judged(
        self, feature: int, entry: int, form: Form | None, patterns: Floats
    ) -> _Match | None:
        """None if the study's own time for the entry rules it out."""
        library, study = self.library, self.quantities
        rt_error = float(study.features.rt[feature] - library.rt[entry])
        if abs(rt_error) > self.tolerances.rt and library.is_local[entry]:
            return None
        name = form.name if form else library.form[entry]
        molecules = form.molecules if form else int(re.sub(r"^\[(\d)M.*|.*", r"\1", name) or 1)
        areas, pseudo_count = patterns[feature, :3], float(study.pseudo_count[feature])
        return _Match(
            feature,
            entry,
            name,
            float(form.mz(library.mass[entry]) if form else library.mz[entry]),
            isotope_fit(library.formula[entry], molecules, areas, pseudo_count),
            rt_error,
            self._similarity(feature, entry),
            abs(rt_error) <= self.tolerances.rt,
            bool(name) and study.compounds.form[feature] not in ("", name),
        )

    def _similarity(self, feature: int, entry: int) -> float:
        """NaN unless both have fragments of the same ion."""
        row, mz = self.spectra.row_of(feature), self.quantities.features.mz[feature]
        if row is None or not abs(self.library.mz[entry] - mz) < 0.5:
            return nan
        both = self.spectra.peaks[row], self.library.peaks[entry]
        # A multiply charged ion has fragments above its own m/z.
        highest = mz - _BELOW_PRECURSOR if self.charge[feature] < 2 else np.inf
        one, other = (p[(p[:, 0] < highest) & (abs(p[:, 0] - mz) > _BELOW_PRECURSOR)] for p in both)
        if min(len(one), len(other)) == 0:
            return nan
        return float(calculate_entropy_similarity(one, other, self.tolerances.fragment))

    def _evidence(self, match: _Match) -> str:
        mz = self.quantities.features.mz[match.feature]
        ppm = f"{(mz / match.mz - 1) * 1e6:.1f} ppm"
        error = ppm if self.tolerances.mz.relative else f"{mz - match.mz:.2f} Th"
        support = [f"mass ({' '.join(filter(None, [match.form, f'at {mz:.4f}']))}, {error})"]
        support += ["isotopes"] * (match.isotopes > 0)
        support += [f"time ({match.rt_error:.0f} s off)"] * match.is_timely
        support += [f"MS2 (similarity {match.similarity:.2f})"] * (match.similarity >= SIMILAR)
        against = ["isotopes differ"] * (match.isotopes < 0)
        against += [f"MS2 similarity is {match.similarity:.2f}"] * (match.similarity < SIMILAR)
        grouped = self.quantities.compounds.form[match.feature]
        against += [f"the ion is grouped as {grouped}"] * match.is_contrary
        kind = "putative" if match.level > 0 else "mass match only"
        return "; ".join([f"{kind}: {', '.join(support)}", *against])
