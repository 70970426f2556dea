"""The long table that MSstats takes, and the table of proteins that it gives."""

from warpdiff.formats.features.dialect import IN_CHANNELS, Dialect, above, is_marked, refused
from warpdiff.formats.features.layout import DECOYS, Rule
from warpdiff.formats.features.protein_rows import MOST_Q, UNSURE

# Skyline writes this table too, with some more columns and a few other titles.
LEFT_OUT = (
    Rule("heavy standards", "IsotopeLabelType", lambda cell: cell.casefold() in ("h", "heavy")),
    Rule("standards of retention time", "StandardType", lambda cell: cell == "iRT"),
    Rule(DECOYS, "ProteinName|Protein", lambda cell: cell == "Decoys"),
    Rule("truncated peaks", "Truncated", is_marked),
    Rule(UNSURE, "DetectionQValue", above(MOST_Q)),
)
DIALECTS = (
    refused("MSstatsTMT", ("ProteinName", "Channel", "Run"), IN_CHANNELS),
    Dialect(
        "MSstats",
        ("ProteinName", "PeptideSequence|PeptideModifiedSequence", "BioReplicate"),
        {
            "protein": "ProteinName",
            "peptide": "PeptideModifiedSequence|PeptideSequence",
            "charge": "PrecursorCharge",
        },
        areas=("Intensity", "Area"),
        run="Reference|Run|FileName",
        described={"class": "Condition", "subject": "BioReplicate", "fraction": "Fraction"},
        keys=("protein", "peptide", "charge"),
        parts=("Intensity", "Area"),
        rows_are="peptides",
        left_out=LEFT_OUT,
    ),
    Dialect(
        "MSstats",
        ("Protein",),
        {"protein": "Protein"},
        areas=("LogIntensities",),
        run="originalRUN",
        described={"class": "GROUP_ORIGINAL|GROUP", "subject": "SUBJECT_ORIGINAL|SUBJECT"},
        keys=("protein",),
        rows_are="proteins",
        scale="log2",
    ),
)
