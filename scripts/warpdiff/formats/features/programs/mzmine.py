"""MZmine's tables: that of version 2, which is also the export for GNPS, and that of later ones."""

from warpdiff.formats.features.dialect import Dialect

_NAMES = (
    "preferred_annotation:compound_name|spectral_db_matches:compound_name|"
    "compound_db_identity:compound_name|lipid_annotations:lipid_annotations"
)
DIALECTS = (
    Dialect(
        "MZmine",
        ("row m/z", "row retention time"),
        {"name": "row identity (main ID)|row identity (all IDs)|row identity"},
        areas=("(.+) peak area", "(.+) peak height"),
        seconds=60,
    ),
    Dialect(
        "MZmine",
        ("id", "mz", "rt", "rt_range:min"),
        {"name": _NAMES, "rt_start": "rt_range:min", "rt_end": "rt_range:max"},
        areas=("datafile (.+) area", "datafile (.+) height"),
        seconds=60,
    ),
)
