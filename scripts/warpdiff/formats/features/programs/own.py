"""warpdiff's own features.tsv and peptides.tsv."""

from warpdiff.formats.features.dialect import Dialect

KIND = "warpdiff"
DIALECTS = (
    Dialect(
        KIND,
        ("feature", "mz", "rt", "rt_start", "rt_end", "compound"),
        {"compound": "compound", "rt_start": "rt_start", "rt_end": "rt_end", "name": ""},
        after="compound",
        seconds=1,
    ),
    Dialect(
        KIND,
        ("peptide", "protein", "transfers", "left_out"),
        {"peptide": "peptide", "protein": "protein", "gene": "gene", "charge": "charges"},
        after="left_out",
        rows_are="peptides",
    ),
)
