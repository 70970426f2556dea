"""Groups the proteins, and sums each group's peptides up to an amount in every sample."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.formats.fasta import read_fasta
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.contrast import Contrast
from warpdiff.normalise.runs import RunSheet
from warpdiff.proteins.amounts import sum_proteins
from warpdiff.proteins.discordance import Discordant
from warpdiff.proteins.peptide_areas import PeptideAreas, summed_fractions
from warpdiff.proteins.protein_study import ProteinStudy, described, grouped
from warpdiff.steps.common.columns import area_columns

_LOG = logging.getLogger(__name__)
_DISCORDANT = (
    *("peptide", "charges", "protein", "gene", "contrast"),
    *("log2_fold_change", "others_log2_fold_change", "p_value"),
)


def run(
    areas: list[Path],
    fasta: list[Path],
    study: Path,
    peptides: Path,
    amounts: Path,
    discordant: Path,
    sheet: RunSheet,
    samples_by_part: list[list[int]],
    contrasts: list[Contrast],
    min_peptides: int,
) -> None:
    """There is one file of ``areas`` for each fraction. ``sheet`` is of the summed samples."""
    parts = [load(path, PeptideAreas) for path in areas]
    table = summed_fractions(parts, samples_by_part, len(sheet.names)) if parts[1:] else parts[0]
    groups, sequence = grouped(table)
    group = groups.unique[sequence]
    if not np.isfinite(table.areas[group >= 0]).any():
        _LOG.warning(
            "%s: the identifications lack intensities or proteins, so no protein is tested. "
            "Give a search result that has both, such as MaxQuant's evidence.txt, or raw runs.",
            amounts,
        )
    proteins, left_out = sum_proteins(
        table.areas, group, sequence, contrasts, sheet, table.normalisation
    )
    if table.imported and table.are_proteins:
        counts = np.bincount(group + 1, table.imported.peptides, len(proteins.peptides) + 1)[1:]
        proteins = replace(proteins, peptides=proteins.peptides * counts.astype(int).clip(min=1))
        if min_peptides > 1 and not counts.any():
            _LOG.warning("The table counts no peptides, so peptides.min_peptides has no effect.")
            min_peptides = 1
    holders = [";".join(groups.names[each] for each in own) for own in groups.holding]
    table = replace(
        table,
        protein=[holders[number] for number in sequence.tolist()],
        areas=table.areas * proteins.factors,
        scales=table.scales * proteins.factors,
    )
    rows = np.unique(np.concatenate([[], *(each.peptide for each in left_out)])).astype(np.int64)
    # The table of amounts has a row even if no peptide has a protein.
    names = groups.names or [""]
    texts = described(names, read_fasta(fasta), table.imported)
    result = ProteinStudy(names, *texts, proteins, table, group, rows, min_peptides)
    save(study, result)
    write_table(peptides, _peptide_columns(result, sheet.names))
    write_table(amounts, _amount_columns(result, sheet.names))
    listed = map(_discordant_columns, [result] * len(contrasts), left_out, contrasts)
    write_table(discordant, {title: [] for title in _DISCORDANT}, *listed)


def _peptide_columns(study: ProteinStudy, names: list[str]) -> Columns:
    """Return a row for each peptide that has any area, in order of their proteins."""
    table = study.peptides
    columns = {
        "peptide": np.array(table.peptide, object),
        "protein": np.array(table.protein, object),
        "gene": np.array([*study.genes, ""], object)[study.group],
        "charges": np.array(table.charges, object),
        "spectra": table.spectra,
        "transfers": table.is_transferred.sum(axis=1),
        "weight": study.proteins.weight.round(3),
        "left_out": study.exclusions,
    }
    columns |= area_columns(table.areas.astype(np.float32), names, columns)
    rows = np.flatnonzero(np.isfinite(table.areas).any(axis=1) & (not table.are_proteins))
    rows = rows[np.argsort(columns["protein"][rows], kind="stable")]
    return {title: cells[rows] for title, cells in columns.items()}


def _amount_columns(study: ProteinStudy, names: list[str]) -> Columns:
    rows = np.flatnonzero(study.proteins.peptides)
    found = study.proteins.found[rows].astype(np.float32)
    return {"protein": study.labels(rows)["protein"]} | area_columns(found, names, ["protein"])


def _discordant_columns(study: ProteinStudy, found: Discordant, contrast: Contrast) -> Columns:
    order = np.argsort(found.p_value, kind="stable")
    rows = found.peptide[order]
    cells = (
        np.array(study.peptides.peptide, object)[rows],
        np.array(study.peptides.charges, object)[rows],
        *study.labels(study.group[rows]).values(),
        [contrast.name] * len(rows),
        found.change[order].round(contrast.decimals),
        found.others[order].round(contrast.decimals),
        found.p_value[order],
    )
    return dict(zip(_DISCORDANT, cells, strict=True))
