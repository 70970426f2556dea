"""MaxQuant's proteinGroups, peptides, modificationSpecificPeptides and evidence."""

from warpdiff.formats.features.dialect import Dialect, is_marked
from warpdiff.formats.features.layout import CONTAMINANTS, DECOYS, Rule

_LEFT_OUT = (
    Rule(DECOYS, "Reverse|Decoy", is_marked),
    Rule(CONTAMINANTS, "Potential contaminant|Contaminant", is_marked),
    Rule("only identified by a modified site", "Only identified by site", is_marked),
)
# Labelled samples have a column for each channel, and the channels of one experiment are a batch.
_CHANNELS = (r"reporter intensity corrected (\d+(?: (?P<batch>.+))?)",)
_SILAC = (
    "lfq intensity ([LMH] (?P<batch>.+))",
    "intensity ([LMH] (?P<batch>.+))",
    "intensity ([LMH])",
)
_OF_PEPTIDES = {
    "peptide": "Modified sequence|Sequence",
    "protein": "Leading razor protein|Leading proteins|Proteins",
    "gene": "Gene names",
    "description": "Protein names",
}
_PROTEINS = Dialect(
    "MaxQuant",
    ("Majority protein IDs",),
    {
        "protein": "Majority protein IDs",
        "gene": "Gene names",
        "description": "Protein names",
        "fasta": "Fasta headers",
        "peptides": "Razor + unique peptides|Peptides",
    },
    areas=(*_CHANNELS, "lfq intensity (.+)", "intensity (.+)"),
    rows_are="proteins",
    left_out=_LEFT_OUT,
)
_PEPTIDES = Dialect(
    "MaxQuant",
    ("Sequence", "Charges", "Protein group IDs|Leading razor protein"),
    _OF_PEPTIDES | {"modifications": "Modifications"},
    areas=(*_CHANNELS, "intensity (.+)", "lfq intensity (.+)"),
    rows_are="peptides",
    left_out=_LEFT_OUT,
)
DIALECTS = (
    *(
        each._replace(marks=(*each.marks, "Intensity L", "Intensity H"), areas=_SILAC)
        for each in (_PROTEINS, _PEPTIDES)
    ),
    _PROTEINS,
    _PEPTIDES,
    # An experiment's fractions and repeated peaks are summed, as in MaxQuant's other tables.
    Dialect(
        "MaxQuant",
        ("Modified sequence", "Raw file", "Charge"),
        _OF_PEPTIDES | {"charge": "Charge"},
        areas=("Intensity",),
        run="Experiment|Raw file",
        keys=("peptide", "charge"),
        parts=("Intensity",),
        rows_are="peptides",
        left_out=_LEFT_OUT,
    ),
)
