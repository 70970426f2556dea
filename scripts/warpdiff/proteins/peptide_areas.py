"""The table of peptides' areas, whether they were measured here or came with the search results."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from warpdiff.model.area_table import Drift
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.feature_table import ProteinRows
from warpdiff.proteins.peaks import Peaks

_MINOR_SHARE = 0.1  # A sample may lack the fractions that hold so little of a peptide.
_FACTS = ("peptide", "sequence", "protein", "charges", "spectra")


@dataclass(frozen=True)
class PeptideAreas:
    """A row is a peptide with its modifications, in the ``charges`` between semicolons.

    Measured areas sum all charges, and given intensities have a row for each. ``protein`` lists
    all that hold the peptide, and ``spectra`` counts its matches. ``areas`` is (row, run), and NaN
    where the peptide was not found. It ``is_transferred`` where the run has no spectrum of it.
    The runs were multiplied by ``scales``, as the method ``normalisation`` chose them. Among
    given intensities, so many were unidentified peaks that we ``matched``. A table that was
    ``imported`` from another program may have a row for each protein instead.
    """

    peptide: list[str]
    sequence: list[str]
    protein: list[str]
    charges: list[str]
    spectra: Floats
    areas: Floats
    is_transferred: Bools
    scales: Floats
    is_measured: bool
    normalisation: str = "none"
    drift: Drift | None = None
    matched: int = 0
    imported: ProteinRows | None = None

    @property
    def are_proteins(self) -> bool:
        """Whether the rows are whole proteins, which another program has summed already."""
        return self.imported is not None and not self.imported.are_peptides

    @property
    def keys(self) -> list[str]:
        """What identifies each row in any fraction."""
        if self.is_measured:
            return self.peptide
        return [f"{name}/{z}" for name, z in zip(self.peptide, self.charges, strict=True)]


@dataclass(frozen=True)
class PeptideSignal:
    """Where the raw runs show the peptides. ``table`` is None if none has an m/z to look at.

    Each of its rows has the ``mz`` of its largest isotope, its common time ``rt`` and its
    ``width``. The ``apex`` on each run's own clock and the transfers' ``q_value`` are (row, run).
    A row ``has_features`` unless it was measured at its place. ``row_of_feature`` and
    ``feature_of_spectrum`` are -1 for none.
    """

    table: PeptideAreas | None
    mz: Floats
    rt: Floats
    width: Floats
    apex: Floats
    q_value: Floats
    has_features: Bools
    row_of_feature: Ints
    feature_of_spectrum: Ints

    @classmethod
    def empty(cls, features: int, spectra: int) -> "PeptideSignal":
        """Return the signal of a study in which nothing can be sought."""
        none = np.zeros(0)
        cells = np.zeros((0, 0))
        links = np.full(features, -1), np.full(spectra, -1)
        return cls(None, none, none, none, cells, cells, none > 0, *links)

    def of_features(self, features: Ints) -> dict[str, list[str]]:
        """Return the ``peptide`` and the ``protein`` of some features. -1 is no feature."""
        rows = np.r_[self.row_of_feature, -1][features].tolist()
        names = (self.table.peptide, self.table.protein) if self.table else ([], [])
        return {
            title: [texts[row] if row >= 0 else "" for row in rows]
            for title, texts in zip(("peptide", "protein"), names, strict=True)
        }


def given_areas(peaks: Peaks, ion: Ints) -> PeptideAreas:
    """Return the search results' own intensities. ``ion`` is each peak's, after matching."""
    shape = len(peaks.peptides), peaks.runs
    known = ion >= 0
    cells = ion[known], peaks.run[known]
    areas = np.full(shape, np.nan)
    areas[cells] = peaks.intensity[known]
    is_transferred = np.zeros(shape, bool)
    is_transferred[cells] = ~peaks.observed[known]
    return PeptideAreas(
        peptide=peaks.peptides,
        sequence=peaks.sequences,
        protein=peaks.proteins,
        charges=[str(charge or "") for charge in peaks.ion_charges.tolist()],
        spectra=np.bincount(ion[known], peaks.spectra[known], shape[0]).astype(np.float64),
        areas=areas,
        is_transferred=is_transferred & np.isfinite(areas),
        scales=np.ones(peaks.runs),
        is_measured=False,
        matched=int(np.sum(known & (peaks.ion < 0) & np.isfinite(peaks.intensity))),
    )


def summed_fractions(
    parts: Sequence[PeptideAreas], samples_by_part: Sequence[Sequence[int]], samples: int
) -> PeptideAreas:
    """Return each sample's areas, summed over its fractions. Repeated runs are averaged.

    ``samples_by_part`` gives the sample of each run of each fraction. A sample has no area if it
    lacks a fraction that holds much of the peptide.
    """
    rows = pd.concat(
        pd.DataFrame({name: getattr(part, name) for name in _FACTS}, index=part.keys)
        for part in parts
    ).groupby(level=0)
    facts = rows.first()
    total, unmeasured = np.zeros((2, len(facts), samples))
    is_identified = np.zeros(total.shape, bool)
    for part, sample in zip(parts, samples_by_part, strict=True):
        own = facts.index.get_indexer(pd.Index(part.keys))
        means = pd.DataFrame(part.areas.T).groupby(np.array(sample)).mean().fillna(0)
        total[np.ix_(own, np.unique(sample))] += means.to_numpy().T
        lacking = np.setdiff1d(np.arange(samples), sample)
        unmeasured[np.ix_(own, lacking)] += means.mean().to_numpy()[:, None]
        for run, column in enumerate(sample):
            is_identified[own, column] |= (part.areas[:, run] > 0) & ~part.is_transferred[:, run]
    is_found = (total > 0) & (unmeasured <= _MINOR_SHARE * (total + unmeasured))
    charges = rows["charges"].agg(lambda cells: ";".join(sorted({*";".join(cells).split(";")})))
    return PeptideAreas(
        peptide=facts["peptide"].tolist(),
        sequence=facts["sequence"].tolist(),
        protein=facts["protein"].tolist(),
        charges=charges.tolist(),
        spectra=rows["spectra"].sum().to_numpy(),
        areas=np.where(is_found, total, np.nan),
        is_transferred=is_found & ~is_identified,
        scales=np.ones(samples),
        is_measured=parts[0].is_measured,
        normalisation=parts[0].normalisation,
    )
