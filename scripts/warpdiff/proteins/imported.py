"""Lets another program's table of peptides or proteins stand where measured peptides do."""

import numpy as np

from warpdiff.model.arrays import Floats
from warpdiff.model.feature_table import ProteinRows
from warpdiff.proteins.peptide_areas import PeptideAreas


def imported_peptides(rows: ProteinRows, areas: Floats) -> PeptideAreas:
    """Return the table with the (row, run) ``areas``, which are zero where none was found."""
    return PeptideAreas(
        peptide=rows.peptide,
        sequence=rows.sequence,
        protein=rows.protein,
        charges=rows.charge,
        spectra=np.full(len(areas), np.nan),
        areas=np.where(areas > 0, areas.astype(np.float64), np.nan),
        is_transferred=np.zeros(areas.shape, bool),
        scales=np.ones(areas.shape[1]),
        is_measured=False,
        imported=rows,
    )
