"""Writes each run as the model saw it, and the same in words."""

from pathlib import Path

from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_rows
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.report.description import Description, question, scaling
from warpdiff.results.design_table import design_rows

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
        from warpdiff.steps.tables._peptide_words import (
            describe_peptides,
        )  # It loads pandas and SciPy.

        counts, own, own_scales = describe_peptides(peptides, proteins, amount_column)
        if own == sentences:
            own = ["The peptides were treated likewise, for themselves."]
        elif sentences:
            own = ["For the peptides:", *own]
        sentences += own
        scales = scales or own_scales
    tests: list[Contrast | None] = [*contrasts] or [None]
    designs = [design_rows(samples + unread, each, reasons, scales, columns) for each in tests]
    write_rows(table, [row for design in designs for row in design])
    questions = [
        question(contrast, rows, is_adjusted=not is_welch)
        for contrast, rows in zip(contrasts, designs, strict=False)
    ]
    save(description, Description(questions, sentences, counts))
