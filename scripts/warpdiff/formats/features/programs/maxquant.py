"""MaxQuant's proteinGroups, peptides, modificationSpecificPeptides and evidence."""

from warpdiff.formats.features.dialect import IN_CHANNELS, Dialect, is_marked, refused
from warpdiff.formats.features.layout import CONTAMINANTS, DECOYS, Rule, Texts

_LEFT_OUT = (
    Rule(DECOYS, "Reverse|Decoy", is_marked),
    Rule(CONTAMINANTS, "Potential contaminant|Contaminant", is_marked),
    Rule("only identified by a modified site", "Only identified by site", is_marked),
)
# Labelled samples have a column for each channel, and the channels of one experiment are a batch.
_CHANNELS = tuple(
    f"reporter intensity {kind}{channel}"
    for kind in ("corrected ", "")
    for channel in (r"(\d+ (?P<batch>.+))", r"(\d+)")
)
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


def _name_sites(texts: Texts) -> None:
    places = texts.pop("position", [""] * len(texts["name"]))
    texts["name"] = [
        f"{name} {place}".strip() for name, place in zip(texts["name"], places, strict=True)
    ]


_LABELLED = "Ratio H/L|Reporter intensity 1|Reporter intensity corrected 1"
DIALECTS = (
    refused("MaxQuant", ("Modified sequence", "Raw file", "Charge", _LABELLED), IN_CHANNELS),
    # A site is tested for itself, and is not summed to its protein.
    Dialect(
        "MaxQuant",
        ("Localization prob", "Sequence window", "Gene names|Protein"),
        {"id": "id", "name": "Gene names|Protein", "position": "Position", "mz": "", "rt": ""},
        areas=(*_CHANNELS, r"intensity (?!.*___\d$)(.+)"),
        left_out=_LEFT_OUT,
        finish=_name_sites,
    ),
    *(
        each._replace(marks=(*each.marks, "Intensity L", "Intensity H", "Ratio H/L"), areas=_SILAC)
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
