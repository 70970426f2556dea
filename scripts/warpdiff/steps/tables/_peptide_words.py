"""What the description of a study says of its peptides."""

from pathlib import Path

import numpy as np

from warpdiff.formats.store import load
from warpdiff.proteins.amounts import needs_summing
from warpdiff.proteins.peptide_areas import PeptideAreas
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.report.description import PeptideCounts, scaling


def describe_peptides(
    peptides: list[Path], proteins: Path, amount_column: str | None
) -> tuple[PeptideCounts, list[str], list[float]]:
    """Return the peptides' counts, the sentences on their normalisation, and the runs' scales.

    Each fraction has a file of ``peptides``, and is normalised for itself.
    """
    parts = [load(path, PeptideAreas) for path in peptides]
    study = load(proteins, ProteinStudy)
    drifts = [part.drift for part in parts if part.drift]
    sources = [source for drift in drifts for source in drift.source] if drifts else None
    sentences = scaling(parts[0].normalisation, amount_column, sources)
    sentences += ["That was done within each fraction."] * (len(parts) > 1)
    return _counts(parts, study), sentences, study.peptides.scales.tolist()


def _counts(parts: list[PeptideAreas], study: ProteinStudy) -> PeptideCounts:
    summed = study.peptides
    is_found = np.isfinite(summed.areas)
    return PeptideCounts(
        is_measured=summed.is_measured,
        cells=is_found[is_found.any(axis=1)].size,
        found=int(is_found.sum()),
        transferred=int(summed.is_transferred.sum()),
        matched=sum(part.matched for part in parts),
        runs=sum(len(part.scales) for part in parts),
        fractions=len(parts),
        is_summed=needs_summing(study.group),
        min_peptides=study.min_peptides,
    )
