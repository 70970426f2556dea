"""What the page shows of a protein's peptides: their areas, traces and annotated spectra."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from warpdiff.model.arrays import CARBON_13, Floats, Ints
from warpdiff.model.spectra import FragmentSpectra
from warpdiff.proteins.fragments import Annotation, annotate, residue_masses
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.report import packing
from warpdiff.report.packing import Packed, packed, packed_texts

_LEADING = 3  # So many peptides of every protein get their evidence before any protein's others.
_SHOWN_PEAKS = 60
_NEAREST_SPECTRUM = 30.0  # seconds; some programs give the time of the peak, not of the spectrum
_PRECURSOR_REACH = 0.03  # Th
_FINE_REACH = 30e-6
_COARSE_REACH = 0.5  # Th
_COARSE_GAIN = 2.0  # An ion trap's spectrum has this much more explained within the coarse reach.


def rows_by_interest(study: ProteinStudy, proteins: Ints) -> Ints:
    """Return the peptide rows that have an area, given the ``proteins`` in order of interest."""
    rank = pd.Series(np.arange(len(proteins)), proteins).reindex(study.group).to_numpy()
    rows = np.flatnonzero(np.isfinite(rank) & np.isfinite(study.peptides.areas).any(axis=1))
    rows = rows[:0] if study.peptides.are_proteins else rows
    weight = np.where(study.exclusions == "discordant", np.inf, study.proteins.weight)
    within = pd.Series(-weight[rows]).groupby(study.group[rows]).rank(method="first").to_numpy()
    return rows[np.lexsort((within, rank[rows], within > _LEADING))]


def peptide_view(study: ProteinStudy, rows: Ints, samples: Sequence[int]) -> Packed:
    """Return the facts of some peptide ``rows``, with their areas in some ``samples``."""
    table = study.peptides
    cells = np.ix_(rows, np.array(samples, int))
    return {
        "entry": packed(study.group[rows], "u4"),
        "peptide": [table.peptide[row] for row in rows.tolist()],
        "charges": packed_texts([table.charges[row] for row in rows.tolist()]),
        "spectra": packed(table.spectra[rows], "f4"),
        "weight": packed(study.proteins.weight[rows], "f4"),
        "left_out": packed_texts(study.exclusions[rows].tolist()),
        "counted": list(samples),
        "amounts": packing.packed_amounts(table.areas[cells]),
        "is_transferred": packed(table.is_transferred[cells], "u1"),
    }


def spectrum_number(spectra: FragmentSpectra, rt: float, mz: float, charge: int) -> int | None:
    """Return the spectrum nearest to ``rt`` whose precursor is an isotope of the ion, if any."""
    near = np.flatnonzero(np.abs(spectra.rt - rt) <= _NEAREST_SPECTRUM)
    steps = (spectra.precursor[near] - mz) * charge / CARBON_13
    off = np.abs(steps - np.rint(steps).clip(0, 3)) / charge
    near = near[off <= _PRECURSOR_REACH]
    return int(near[np.abs(spectra.rt[near] - rt).argmin()]) if len(near) else None


def annotated_spectrum(peaks: Floats, peptide: str, mz: float, charge: int) -> Packed:
    """Return the highest of a spectrum's (peak, 2) ``peaks``, with the b and y ions named.

    There are no labels if the peptide's modifications cannot be read.
    """
    shown = packing.packed_peaks(peaks, _SHOWN_PEAKS)
    masses = residue_masses(peptide, mz, charge)
    labels = {}
    if masses is not None:
        found = _explained(np.array(shown[0]), np.array(shown[1]), masses, 1 + (charge > 2))
        labels = dict(zip(found.peak.tolist(), found.label, strict=True))
    return {"peaks": shown, "labels": labels, "precursor": round(mz, 4), "charge": charge}


def _explained(mz: Floats, height: Floats, masses: Floats, highest_charge: int) -> Annotation:
    fine, coarse = (
        annotate(mz, masses, highest_charge, reach) for reach in (_FINE_REACH * mz, _COARSE_REACH)
    )
    return coarse if height[coarse.peak].sum() > _COARSE_GAIN * height[fine.peak].sum() else fine
