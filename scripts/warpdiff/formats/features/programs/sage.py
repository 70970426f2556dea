"""Sage's label-free quantities: lfq.tsv, and the long lfq.parquet."""

from warpdiff.formats.features.dialect import Dialect, above, is_marked
from warpdiff.formats.features.layout import DECOYS, Rule

_MOST_Q = 0.05  # Sage writes every peak, and counts those up to this q-value as found.
_WIDE = Dialect(
    "Sage",
    ("peptide", "proteins", "q_value", "spectral_angle"),
    {"peptide": "peptide", "charge": "charge", "protein": "proteins"},
    after="q_value|score|spectral_angle",
    rows_are="peptides",
    left_out=(
        Rule(DECOYS, "is_decoy", is_marked),
        Rule("above an FDR of 5 %", "q_value", above(_MOST_Q)),
    ),
)
DIALECTS = (
    _WIDE,
    _WIDE._replace(
        marks=("peptide", "proteins", "q_value"),
        areas=("intensity",),
        run="filename",
        keys=("peptide", "charge"),
    ),
)
