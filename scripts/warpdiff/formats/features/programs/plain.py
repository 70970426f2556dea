"""Plain tables of peptides or proteins, with a column for each run."""

from warpdiff.formats.features.dialect import PLAIN, Dialect, Found, place_of
from warpdiff.formats.features.head import holds_words

_PROTEIN = "protein|proteins|protein id|protein ids|protein group"
_PEPTIDE = "peptide|modified sequence|sequence"
_OF_RUNS = "sample|run|replicate|replicate name|file name"
_COLUMNS = {
    **PLAIN.columns,
    "protein": _PROTEIN,
    "gene": "gene|genes|gene name|gene names",
    "description": "description",
}


def _names_proteins(found: Found) -> bool:
    return holds_words(found.cells(_PROTEIN)) and place_of(_OF_RUNS, found.header) is None


def _starts_with_proteins(found: Found) -> bool:
    titled = [title for title in found.header if title]
    return place_of(_PROTEIN, titled) == 0 and _names_proteins(found)


DIALECTS = (
    Dialect(
        PLAIN.kind,
        (_PROTEIN, _PEPTIDE),
        _COLUMNS | {"peptide": _PEPTIDE, "charge": "charge"},
        rows_are="peptides",
        fits=_names_proteins,
    ),
    Dialect(
        PLAIN.kind,
        (_PROTEIN,),
        _COLUMNS | {"peptides": "peptides"},
        rows_are="proteins",
        fits=_starts_with_proteins,
    ),
)
