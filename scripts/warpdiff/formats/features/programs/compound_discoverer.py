"""Compound Discoverer's table of compounds. Raw areas are preferred to normalised ones."""

from warpdiff.formats.features.dialect import Dialect, Found, is_nested
from warpdiff.formats.features.layout import Rule
from warpdiff.formats.features.runs_in_columns import matching_runs

_AREAS = (r"area (.+?) f\d+\W?", r"norm area (.+?) f\d+\W?")


def _has_areas(found: Found) -> bool:
    return any(matching_runs(found.header, pattern) for pattern in _AREAS)


_WHOLE = Dialect(
    "Compound Discoverer",
    ("RT [min]", "Calc. MW|Annot. DeltaMass [ppm]|Area (Max.)"),
    {
        "id": "Compound ID|Compounds ID",
        "mass": "Calc. MW|Molecular Weight",
        "form": "Reference Ion",
    },
    areas=_AREAS,
    left_out=(Rule("part of a sub-table", "Checked", is_nested),),
)
# A table that has lost its other columns is still known by the titles of its areas.
DIALECTS = (_WHOLE, _WHOLE._replace(marks=(), fits=_has_areas))
