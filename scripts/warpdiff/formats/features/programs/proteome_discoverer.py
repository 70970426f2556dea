"""Proteome Discoverer's proteins and peptide groups. Raw abundances are preferred."""

import re

from warpdiff.formats.features.dialect import Dialect, is_marked, is_nested
from warpdiff.formats.features.layout import CONTAMINANTS, Rule, Texts
from warpdiff.formats.tables.ion_columns import key

_KIND = "Proteome Discoverer"
# A run is its file's id with any channel. The study's factors follow its type.
_FILE = r"(f\d+(?: (?:\d{3}[NCD]{0,2}|light|medium|heavy))?)(?: n/a)?"
_RUN = f"{_FILE}(?: (?:sample|control|standard|blank))?(?: (?P<class>.+))?"
_AREAS = (
    *(f"{title} {_RUN}" for title in ("abundance", "abundances normalized", "abundances scaled")),
    "abundance (?!ratio)(.+)",
)
_PEPTIDE_COUNTS = "|".join(
    f"{start} {kind}Peptides" for kind in ("Unique ", "") for start in ("#", "X..", "Number of")
)
_FLANKS = re.compile(r"^\[[^]]*\]\.|\.\[[^]]*\]$")
_LEFT_OUT = (
    Rule("part of a sub-table", "Checked", is_nested),
    Rule(CONTAMINANTS, "Contaminant", is_marked),
    Rule(
        "of less than high confidence",
        "Protein FDR Confidence: Combined|Confidence",
        lambda cell: cell.casefold() in ("medium", "low"),
    ),
)


def _is_no_master(cell: str) -> bool:
    return key(cell) not in ("ismasterprotein", "masterprotein")


def _without_flanks(texts: Texts) -> None:
    texts["peptide"] = [_FLANKS.sub("", cell).upper() for cell in texts["peptide"]]


DIALECTS = (
    Dialect(
        _KIND,
        ("Annotated Sequence|Sequence", "Master Protein Accessions"),
        {
            "peptide": "Sequence|Annotated Sequence",
            "modifications": "Modifications",
            "protein": "Master Protein Accessions",
            "description": "Master Protein Descriptions",
        },
        areas=_AREAS,
        rows_are="peptides",
        left_out=_LEFT_OUT,
        finish=_without_flanks,
    ),
    Dialect(
        _KIND,
        (
            "Accession",
            "# PSMs|X..PSMs|Number of PSMs|# AAs|Number of AAs|Sum PEP Score|MW [kDa]|Master",
        ),
        {
            "protein": "Accession",
            "gene": "Gene Symbol|Gene",
            "description": "Description",
            "peptides": _PEPTIDE_COUNTS,
        },
        areas=_AREAS,
        rows_are="proteins",
        left_out=(*_LEFT_OUT, Rule("no master proteins", "Master", _is_no_master)),
    ),
)
