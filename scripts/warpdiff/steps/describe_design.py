"""Writes each run as the model saw it, and the same in words."""

from pathlib import Path

import numpy as np

from warpdiff.contrast import Contrast
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.table_writer import write_rows
from warpdiff.proteins.amounts import needs_summing
from warpdiff.proteins.peptide_areas import PeptideAreas
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.report.description import Description, PeptideCounts, question, scaling
from warpdiff.results.design_table import design_rows
from warpdiff.sample import Sample

_WELCH = (
    "That holds for the table of areas. Welch's t was computed on runs that were only scaled by "
    "their total signal, with no correction of drift."
)


def run(
    quantities: Path | None,
    peptides: list[Path],
    proteins: Path | None,
    table: Path,
    description: Path,
    samples: list[Sample],
    unread: list[Sample],
    reasons: dict[str, str],
    contrasts: list[Contrast],
    columns: list[str],
    amount_column: str | None,
    statistic: str,
) -> None:
    """The ``unread`` samples are in the sheet, but the setting ``replicates`` leaves them out."""
    is_welch = statistic == "welch" and quantities is not None
    scales = []
    sentences = []
    counts = None
    if quantities:
        study = load(quantities, Quantities)
        scales = study.scales.tolist()
        sources = study.drift.source if study.drift else None
        sentences = scaling(study.normalisation, amount_column, sources) + [_WELCH] * is_welch
    if proteins:
        parts = [load(path, PeptideAreas) for path in peptides]
        summed = load(proteins, ProteinStudy)
        counts = _peptide_counts(parts, summed)
        own = _peptide_scaling(parts, amount_column)
        if own == sentences:
            own = ["The peptides were treated likewise, for themselves."]
        elif sentences:
            own = ["For the peptides:", *own]
        sentences += own
        scales = scales or summed.peptides.scales.tolist()
    tests: list[Contrast | None] = [*contrasts] or [None]
    designs = [design_rows(samples + unread, each, reasons, scales, columns) for each in tests]
    write_rows(table, [row for design in designs for row in design])
    questions = [
        question(contrast, rows, is_adjusted=not is_welch)
        for contrast, rows in zip(contrasts, designs, strict=False)
    ]
    save(description, Description(questions, sentences, counts))


def _peptide_scaling(parts: list[PeptideAreas], amount_column: str | None) -> list[str]:
    """Describe the normalisation of the peptides, which each fraction has for itself."""
    drifts = [part.drift for part in parts if part.drift]
    sources = [source for drift in drifts for source in drift.source] if drifts else None
    within = ["That was done within each fraction."] * (len(parts) > 1)
    return scaling(parts[0].normalisation, amount_column, sources) + within


def _peptide_counts(parts: list[PeptideAreas], study: ProteinStudy) -> PeptideCounts:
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
