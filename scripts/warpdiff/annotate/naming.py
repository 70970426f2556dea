"""Gives ions putative names from a library, and says on what evidence."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import isnan, nan
from typing import NamedTuple

import numpy as np
from ms_entropy import calculate_entropy_similarity

from warpdiff.annotate.annotation import UNLIKE, BestSpectra, Names
from warpdiff.annotate.isotope_fit import isotope_fit
from warpdiff.annotate.mass_search import Hits, hits_by_mass
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.chemistry import Form
from warpdiff.model.library import Library
from warpdiff.model.runs import MzGrid
from warpdiff.model.spectra import PeakLists

# Entropy similarity. Li et al. 2021 found under 10 % of matches false above this.
SIMILAR = 0.75
_BELOW_PRECURSOR = 1.6  # Th; the unbroken ion is in both spectra, whatever the compounds are
# The ions of a study share so many listed matches, and so many comparisons of spectra. Each has
# at least and at most so many. Only a very large library at a wide tolerance exceeds them.
_LISTED, _FEWEST_LISTED, _MOST_LISTED = 200_000, 5, 200
_COMPARED, _FEWEST_COMPARED, _MOST_COMPARED = 1_000_000, 100, 20_000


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
        return -1 if self.similarity < UNLIKE else 2 * (self.similarity >= SIMILAR) + self.is_timely

    @property
    def merit(self) -> tuple[float, ...]:
        return self.level, -self.is_contrary, self.isotopes, np.nan_to_num(self.similarity)


@dataclass(frozen=True)
class Namer:
    """``size`` and ``charge`` are each feature's. ``forms`` were sought, and are so common.

    ``counts`` gathers the numbers of ions that the ``warnings`` speak of.
    """

    quantities: Quantities
    size: Floats
    charge: Ints
    forms: dict[Form, float]
    spectra: BestSpectra
    library: Library
    tolerances: Tolerances
    counts: Counter[str] = field(default_factory=Counter)

    def names(self) -> Names:
        groups, mz, library = self.quantities.compounds, self.quantities.features.mz, self.library
        patterns = np.zeros((len(mz), 4))
        np.add.at(patterns, (groups.lightest, groups.isotope.clip(max=3)), self.size)
        matches = sorted(
            self._matches(patterns),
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
            identifiers=[library.identifiers[m.entry] for m in rows],
            synonyms=[library.synonyms[m.entry] for m in rows],
        )

    def warnings(self) -> Iterator[str]:
        """Say why names are lacking, once they have been sought."""
        counts = self.counts
        if counts["timely as minutes"] > counts["timely"]:
            yield (
                f"The library's times rule out the names of {counts['ruled out']} ions. Read as "
                f"minutes, they would fit {counts['timely as minutes']} ions. If they are minutes, "
                'name their column "rt (min)".'
            )
        elif counts["ruled out"] and not counts["timely"]:
            yield (
                f"The library's times rule out the names of {counts['ruled out']} ions, and fit "
                "none. Check their unit and compounds.rt_tolerance, or remove that column."
            )
        if counts["cut"]:
            yield (
                f"{counts['cut']} ions each fit more library entries than can be listed. Those "
                "with the best evidence, and then the nearest in mass, were kept. A smaller "
                "library or compounds.mz_tolerance gives fewer."
            )
        if self.library.name and not counts["fit"]:
            yield (
                f"No entry of the library fits the m/z of any ion within {self.tolerances.mz}. "
                "Check its polarity, and compounds.mz_tolerance."
            )

    def _matches(self, patterns: Floats) -> Iterator[_Match]:
        mz = self.quantities.features.mz
        groups = self.quantities.compounds
        reach = self.tolerances.mz.width_at(mz)
        most = int(np.clip(_LISTED // max(len(mz), 1), _FEWEST_LISTED, _MOST_LISTED))
        forms = [*self.forms, None]
        for feature, every in hits_by_mass(
            mz, reach, self.charge, groups, self.forms, self.library
        ):
            self.counts["fit"] += 1
            hits = self._in_time(feature, self._as_listed(feature, every))
            names = len(np.unique(self._name_numbers[hits.entry]))
            self.counts["cut"] += names > most
            kept = self._shortlist(feature, hits, most) if len(hits.entry) > most else hits
            pairs = zip(kept.entry.tolist(), kept.form.tolist(), strict=True)
            matches = [self._judged(feature, e, forms[number], patterns) for e, number in pairs]
            if names > most:
                matches.sort(key=lambda m: (*(-x for x in m.merit), abs(mz[feature] - m.mz)))
                best = list(dict.fromkeys(self.library.name[m.entry] for m in matches))[:most]
                matches = [m for m in matches if self.library.name[m.entry] in best]
            yield from matches

    @cached_property
    def _name_numbers(self) -> Ints:
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(name, len(numbers)) for name in self.library.name])

    def _as_listed(self, feature: int, hits: Hits) -> Hits:
        """Return the hits but those on a target of the user's own in a form that is only a guess.

        Such a target has a time. It is sought as a plain ion, as its stated one, or as grouped.
        """
        library = self.library
        names = np.array([form.name for form in self.forms] + [""], object)[hits.form]
        is_guess = np.array([*self.forms.values(), 1.0])[hits.form] < 1
        is_guess &= names != self.quantities.compounds.form[feature]
        is_guess &= library.is_local[hits.entry] & np.isfinite(library.rt[hits.entry])
        return hits.take(~is_guess)

    def _in_time(self, feature: int, hits: Hits) -> Hits:
        """Return the hits that the study's own times do not rule out."""
        rt = self.quantities.features.rt[feature]
        listed = np.where(self.library.is_local[hits.entry], self.library.rt[hits.entry], nan)
        is_out = np.abs(rt - listed) > self.tolerances.rt
        self.counts["timely"] += bool((np.abs(rt - listed) <= self.tolerances.rt).any())
        self.counts["timely as minutes"] += bool(
            (np.abs(rt - 60 * listed[is_out]) <= self.tolerances.rt).any()
        )
        self.counts["ruled out"] += bool(is_out.any() and is_out.all())
        return hits.take(~is_out)

    def _shortlist(self, feature: int, hits: Hits, most: int) -> Hits:
        """Return the hits whose spectra can be compared, and the likeliest of ``most`` names."""
        library = self.library
        mz = self.quantities.features.mz[feature]
        rt_error = np.abs(self.quantities.features.rt[feature] - library.rt[hits.entry])
        rarity = -np.array([*self.forms.values(), 1.0])[hits.form]
        hits = hits.take(
            np.lexsort((np.abs(hits.mz - mz), rarity, ~(rt_error <= self.tolerances.rt)))
        )
        is_kept = np.zeros(len(hits.entry), bool)
        is_kept[np.sort(np.unique(self._name_numbers[hits.entry], return_index=True)[1])[:most]] = 1
        if self.spectra.row_of(feature) is not None:
            share = _COMPARED // len(self.spectra.feature)
            has_peaks = library.peaks.ends[hits.entry + 1] > library.peaks.ends[hits.entry]
            rows = np.flatnonzero(has_peaks & (np.abs(library.mz[hits.entry] - mz) < 0.5))
            rows = rows[np.sort(np.unique(hits.entry[rows], return_index=True)[1])]
            is_kept[rows[: np.clip(share, _FEWEST_COMPARED, _MOST_COMPARED)]] = True
        return hits.take(is_kept)

    def _judged(self, feature: int, entry: int, form: Form | None, patterns: Floats) -> _Match:
        library, study = self.library, self.quantities
        rt_error = float(study.features.rt[feature] - library.rt[entry])
        name = form.name if form else library.form[entry]
        molecules = form.molecules if form else int(re.sub(r"^\[(\d)M.*|.*", r"\1", name) or 1)
        areas, pseudo_count = patterns[feature, :3], float(study.pseudo_count[feature])
        # Nothing is known of the isotopes in a feature table.
        formula = "" if study.origin else library.formula[entry]
        return _Match(
            feature,
            entry,
            name,
            float(form.mz(library.mass[entry]) if form else library.mz[entry]),
            isotope_fit(formula, molecules, areas, pseudo_count),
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
