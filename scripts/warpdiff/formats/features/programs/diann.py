"""DIA-NN's main report, as text or Parquet, and its matrices."""

from warpdiff.formats.features.dialect import (
    IN_CHANNELS,
    Dialect,
    Found,
    above,
    is_marked,
    refused,
    varies,
)
from warpdiff.formats.features.layout import DECOYS, Rule
from warpdiff.formats.features.protein_rows import MOST_Q, UNSURE
from warpdiff.formats.tables.cells import parse_number

_FACTS = (
    "Protein.Group|Protein.Ids|Protein.Names|Genes|First.Protein.Description|N.Sequences|"
    "N.Proteotypic.Sequences|Proteotypic|Stripped.Sequence|Modified.Sequence|Precursor.Charge|"
    "Precursor.Id"
)
_OF_PROTEINS = {
    "protein": "Protein.Group",
    "gene": "Genes",
    "description": "First.Protein.Description",
}
_OF_PRECURSORS = _OF_PROTEINS | {
    "peptide": "Modified.Sequence|Stripped.Sequence|Precursor.Id",
    "charge": "Precursor.Charge",
}


def _report(*overall: str) -> Dialect:
    """Return the report's dialect, with the titles of the q-values over all runs."""
    return Dialect(
        "DIA-NN",
        (_OF_PRECURSORS["peptide"], "Protein.Group"),
        _OF_PRECURSORS,
        areas=("Precursor.Quantity", "Precursor.Normalised"),
        run="Run|File.Name",
        keys=("peptide", "charge"),
        rows_are="peptides",
        left_out=(
            Rule(DECOYS, "Decoy", is_marked),
            *(Rule(UNSURE, title, above(MOST_Q)) for title in ("Q.Value", *overall)),
        ),
    )


def _made_library(found: Found) -> bool:
    """The library's q-values are those to use after match between runs, and otherwise zero."""
    return any(map(parse_number, found.cells("Lib.Q.Value")))


DIALECTS = (
    refused("DIA-NN", ("Run", "Protein.Group", "Channel"), IN_CHANNELS)._replace(
        fits=varies("Channel")
    ),
    _report("Lib.Q.Value", "Lib.PG.Q.Value")._replace(fits=_made_library),
    _report("Global.Q.Value", "Global.PG.Q.Value"),
    _report("Global.PG.Q.Value")._replace(
        marks=("Protein.Group",),
        columns=_OF_PROTEINS,
        areas=("PG.MaxLFQ", "PG.Quantity"),
        keys=("protein",),
        rows_are="proteins",
    ),
    Dialect(
        "DIA-NN",
        ("Protein.Group", "Precursor.Id"),
        _OF_PRECURSORS,
        after=_FACTS,
        rows_are="peptides",
    ),
    Dialect(
        "DIA-NN",
        ("Protein.Group", "Protein.Names|First.Protein.Description"),
        _OF_PROTEINS | {"peptides": "N.Sequences"},
        after=_FACTS,
        rows_are="proteins",
    ),
    Dialect(
        "DIA-NN",
        ("Genes",),
        {"protein": "Genes", "gene": "Genes", "peptides": "N.Sequences"},
        after=_FACTS,
        rows_are="proteins",
        fits=lambda found: found.header[0] == "Genes" and not found.cells("Protein"),
    ),
)
