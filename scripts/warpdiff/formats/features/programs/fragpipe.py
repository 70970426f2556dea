"""FragPipe's combined tables of proteins, peptides and ions. See msstats for its MSstats.csv."""

from warpdiff.formats.features.dialect import Dialect
from warpdiff.formats.features.layout import Texts
from warpdiff.formats.tables.cells import is_missing

_INTENSITY = "(?!.*(?:maxlfq|unique|total) intensity)(.+) intensity"


def _join_groups(texts: Texts) -> None:
    """Add to each protein those that no peptide tells from it."""
    for row, others in enumerate(texts.pop("others", [])):
        texts["protein"][row] += "" if is_missing(others) else f";{others.replace(',', ';')}"


DIALECTS = (
    Dialect(
        "FragPipe",
        ("Index", "NumberPSM", "ReferenceIntensity"),
        {"protein": "Index", "gene": "Gene"},
        after="ReferenceIntensity",
        rows_are="proteins",
    ),
    Dialect(
        "FragPipe",
        ("Protein", "Protein Probability", "Top Peptide Probability|Indistinguishable Proteins"),
        {
            "protein": "Protein",
            "others": "Indistinguishable Proteins",
            "gene": "Gene|Gene Names|Gene Name",
            "description": "Description|Protein Description",
            "peptides": "Combined Total Peptides|Unique Stripped Peptides",
        },
        areas=("(.+) maxlfq intensity", "(.+) razor intensity", _INTENSITY),
        rows_are="proteins",
        finish=_join_groups,
    ),
    Dialect(
        "FragPipe",
        ("Peptide Sequence|Sequence", "Protein", "Protein ID", "Entry Name"),
        {
            "peptide": "Modified Sequence|Peptide Sequence|Sequence",
            "charge": "Charge",
            "protein": "Protein",
            "gene": "Gene",
            "description": "Protein Description",
        },
        areas=(_INTENSITY, "(.+) maxlfq intensity"),
        # An ion has a row for each compensation voltage of FAIMS.
        keys=("peptide", "charge"),
        parts=(_INTENSITY,),
        rows_are="peptides",
    ),
)
