"""MS-DIAL's alignment results, of LC and of GC."""

from warpdiff.formats.features.dialect import Dialect, Found, Sheet
from warpdiff.formats.features.layout import Layout
from warpdiff.formats.features.runs_in_columns import runs_in_columns


def _layout(found: Found, sheet: Sheet) -> Layout:
    """The table ends with each class's mean and deviation, which have no type."""
    layout = runs_in_columns(found, sheet)
    runs = [run for run in layout.runs if run.cells.get("type") not in ("NA", "")]
    return layout._replace(runs=runs)


DIALECTS = (
    Dialect(
        "MS-DIAL",
        ("Alignment ID", "Metabolite name"),
        {"mz": "Average Mz|Quant mass"},
        after="MS/MS spectrum|EI spectrum",
        seconds=60,
        layout=_layout,
    ),
)
