"""The tables of xcms, CAMERA and XCMS Online. Their rtmin and rtmax do not bound a peak."""

from warpdiff.formats.features.dialect import Dialect, Found, Sheet, column
from warpdiff.formats.features.layout import Layout
from warpdiff.formats.features.runs_in_columns import runs_in_columns


def _layout(found: Found, sheet: Sheet) -> Layout:
    """xcms counts the runs of each class that have a peak, in a column named after the class."""

    def counts_peaks(cells: list[str]) -> bool:
        pairs = list(zip(cells, found.cells("npeaks"), strict=False))
        is_below = all(a.isdecimal() and b.isdecimal() and int(a) <= int(b) for a, b in pairs)
        return is_below and any(int(count) for count, _ in pairs)

    layout = runs_in_columns(found, sheet)
    runs = [run for run in layout.runs if not counts_peaks(column(found.body, run.place))]
    return layout._replace(runs=runs)


_XCMS = Dialect(
    "xcms",
    ("mzmin", "mzmax", "rtmin", "rtmax", "npeaks"),
    {"id": "name"},
    after="npeaks",
    seconds=1,
    layout=_layout,
)
DIALECTS = (_XCMS._replace(marks=("rtmed", "featureidx", "updown"), seconds=60), _XCMS)
