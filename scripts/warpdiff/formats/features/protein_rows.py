"""The accessions, genes and peptides of a proteomics program's rows."""

import re
from collections import Counter

from warpdiff.formats.features.layout import CONTAMINANTS, DECOYS, Rule
from warpdiff.formats.identifications.tables import bare
from warpdiff.formats.tables.cells import is_missing, parse_number
from warpdiff.formats.tables.reader import Table
from warpdiff.model.feature_table import ProteinRows
from warpdiff.model.protein import CONTAMINANT_MARK, DECOY_MARK, members

_UNIPROT = re.compile(r"(?:sp|tr)\|([^|]+)\|.*")
_GENE = re.compile(r"\bGN=([^\s;]+)")
_HEADER = re.compile(r"^>?\w+\|\S+\s+|\s+OS=.*|;\w\w\|.*")  # what surrounds a description
MOST_Q = 0.01
UNSURE = "above an FDR of 1 %"


def rules_by_name(titles: str) -> list[Rule]:
    """Return the rules that know decoys and contaminants by the proteins under these ``titles``."""

    def is_decoy(cell: str) -> bool:
        return bool(cell) and all(map(DECOY_MARK.search, members(cell)))

    def is_contaminant(cell: str) -> bool:
        return any(map(CONTAMINANT_MARK.search, members(cell)))

    return [Rule(DECOYS, titles, is_decoy), Rule(CONTAMINANTS, titles, is_contaminant)]


def protein_rows(fields: Table, are_peptides: bool) -> ProteinRows:
    """Return what the ``fields`` say of each row. A protein that is listed again gets a number."""
    groups = [_accessions(cell) for cell in fields.text("protein")]
    both = list(zip(fields.text("description"), fields.text("fasta"), strict=True))
    genes = [
        ";".join(dict.fromkeys(members(_present(cell)) or _GENE.findall(" ".join(texts))))
        for cell, texts in zip(fields.text("gene"), both, strict=True)
    ]
    peptides = [
        " ".join(filter(None, [cell.strip("_"), _present(changes)]))
        for cell, changes in zip(fields.text("peptide"), fields.text("modifications"), strict=True)
    ]
    charges = [parse_number(cell) or 0 for cell in fields.text("charge")]
    return ProteinRows(
        are_peptides,
        protein=groups if are_peptides else _numbered(groups),
        gene=genes,
        description=[
            _HEADER.sub("", _present(cell) or header).strip(" ;") for cell, header in both
        ],
        peptide=peptides,
        sequence=[bare(cell.strip("_")) for cell in fields.text("peptide")],
        charge=[f"{charge:.0f}" if charge > 0 else "" for charge in charges],
        peptides=[int(parse_number(cell) or 0) for cell in fields.text("peptides")],
    )


def _present(cell: str) -> str:
    return "" if is_missing(cell) else cell


def _accessions(cell: str) -> str:
    """Return a group's real members between semicolons, with UniProt's names cut to accessions."""
    names = (name for name in members(_present(cell)) if not DECOY_MARK.search(name))
    return ";".join(dict.fromkeys(_UNIPROT.sub(r"\1", name) for name in names))


def _numbered(groups: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for group in groups:
        seen[group] += 1
        names.append(f"{group} ({seen[group]})" if group and seen[group] > 1 else group)
    return names
