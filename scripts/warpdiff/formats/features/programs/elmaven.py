"""The group summaries and the peak details of El-MAVEN and MAVEN."""

import re

from warpdiff.formats.features.dialect import Dialect
from warpdiff.formats.features.layout import Rule, Texts
from warpdiff.formats.features.runs_in_columns import matching_runs

_UNTARGETED = re.compile(r"[\d.]+@[\d.]+")  # This is only the m/z and the time.
_COLUMNS = {
    "id": "groupId",
    "name": "compound",
    "form": "adductName",
    "isotope": "isotopeLabel|note",
    "class": "category",
}


def _finish(texts: Texts) -> None:
    """Add its label to the name of each isotopologue. An untargeted group has no name."""
    none = [""] * len(texts["id"])
    texts["name"] = [
        "" if _UNTARGETED.fullmatch(name) else f"{name} {label}" if "-label-" in label else name
        for name, label in zip(texts.get("name", none), texts.pop("isotope", none), strict=True)
    ]


_SUMMARY = Dialect(
    "El-MAVEN",
    ("medMz", "medRt", "groupId"),
    _COLUMNS,
    after="parent|ms2Purity",
    seconds=60,
    left_out=(Rule("marked bad", "label", lambda cell: cell == "b"),),
    finish=_finish,
)
_INTENSITY = r"(.+?) intensity\W"
DIALECTS = (
    _SUMMARY._replace(
        areas=(_INTENSITY,), fits=lambda found: bool(matching_runs(found.header, _INTENSITY))
    ),
    _SUMMARY,
    Dialect(
        "El-MAVEN",
        ("groupId", "peakMz"),
        _COLUMNS | {"mz": "peakMz", "rt": "rt"},
        areas=("peakAreaTop", "peakArea"),
        run="sample",
        keys=("id",),
        seconds=60,
        finish=_finish,
    ),
)
