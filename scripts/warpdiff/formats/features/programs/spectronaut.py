"""Spectronaut's long and pivot reports, at the finest level of quantity that they have."""

import re

from warpdiff.formats.features.dialect import Dialect, Found, above, is_marked
from warpdiff.formats.features.layout import DECOYS, Rule, Texts
from warpdiff.formats.features.protein_rows import MOST_Q, UNSURE
from warpdiff.formats.features.runs_in_columns import matching_runs

_PROTEIN = "PG.ProteinGroups|PG.ProteinAccessions"
_PEPTIDE = (
    "EG.PrecursorId|EG.ModifiedSequence|EG.ModifiedPeptide|PEP.StrippedSequence|PEP.GroupingKey"
)
_OF_PROTEINS = {"protein": _PROTEIN, "gene": "PG.Genes", "description": "PG.ProteinDescriptions"}
_OF_PEPTIDES = _OF_PROTEINS | {"peptide": _PEPTIDE, "charge": "FG.Charge"}
_PRECURSOR = re.compile(r"(_.*_)\.(\d+)")
_NUMBER = r"(?:x?\W\d+\W+)?"  # A pivot's titles start with the run's number, as in "[1] ".
_PEPTIDE_AREAS = tuple(
    rf"{_NUMBER}(.+?) {title}"
    for title in (r"eg totalquantity settings\W?", "fg quantity", "pep quantity")
)
_DECOYS = Rule(DECOYS, "EG.IsDecoy", is_marked)


def _split_precursors(texts: Texts) -> None:
    """A precursor's id is its peptide and its charge."""
    matches = [_PRECURSOR.fullmatch(cell) for cell in texts["peptide"]]
    if all(matches):
        texts["peptide"] = [match[1] for match in matches if match]
        texts["charge"] = [match[2] for match in matches if match]


def _has_peptide_areas(found: Found) -> bool:
    return any(matching_runs(found.header, pattern) for pattern in _PEPTIDE_AREAS)


_LONG = Dialect(
    "Spectronaut",
    (_PROTEIN,),
    _OF_PROTEINS,
    areas=("PG.Quantity",),
    run="R.FileName|R.Label",
    described={"class": "R.Condition", "replicate": "R.Replicate", "fraction": "R.Fraction"},
    keys=("protein",),
    rows_are="proteins",
    left_out=(_DECOYS, Rule(UNSURE, "PG.Qvalue", above(MOST_Q))),
)
_LONG_PRECURSORS = _LONG._replace(
    marks=(_PROTEIN, _PEPTIDE),
    columns=_OF_PEPTIDES,
    areas=("FG.Quantity", "EG.TotalQuantity (Settings)"),
    keys=("peptide", "charge"),
    rows_are="peptides",
    left_out=(
        *_LONG.left_out,
        Rule(UNSURE, "EG.Qvalue", above(MOST_Q)),
        Rule("imputed", "EG.IsImputed", is_marked),
    ),
    finish=_split_precursors,
)
DIALECTS = (
    _LONG_PRECURSORS,
    _LONG_PRECURSORS._replace(
        areas=("F.PeakArea", "F.NormalizedPeakArea"),
        parts=("F.PeakArea", "F.NormalizedPeakArea"),
        left_out=(
            *_LONG_PRECURSORS.left_out,
            Rule("excluded from quantification", "F.ExcludedFromQuantification", is_marked),
        ),
    ),
    _LONG_PRECURSORS._replace(
        columns=_OF_PROTEINS | {"peptide": "PEP.GroupingKey|PEP.StrippedSequence"},
        marks=(_PROTEIN, "PEP.GroupingKey|PEP.StrippedSequence"),
        areas=("PEP.Quantity",),
    ),
    _LONG,
    Dialect(
        "Spectronaut",
        (_PROTEIN, _PEPTIDE),
        _OF_PEPTIDES,
        areas=_PEPTIDE_AREAS,
        keys=("peptide", "charge"),
        rows_are="peptides",
        left_out=(_DECOYS,),
        fits=_has_peptide_areas,
        finish=_split_precursors,
    ),
    Dialect(
        "Spectronaut",
        (_PROTEIN,),
        _OF_PROTEINS,
        areas=tuple(f"{_NUMBER}(.+?) pg {kind}quantity" for kind in ("", "ms2", "ms1")),
        keys=("protein",),
        rows_are="proteins",
    ),
)
