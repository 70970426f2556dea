"""asari's feature tables."""

from warpdiff.formats.features.dialect import Dialect

DIALECTS = (
    Dialect(
        "asari",
        ("id_number", "mz", "rtime"),
        {"rt_start": "rtime_left_base", "rt_end": "rtime_right_base"},
        after="detection_counts",
        seconds=1,
    ),
)
