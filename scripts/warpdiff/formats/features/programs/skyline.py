"""Skyline's reports of peptides and of small molecules, long or pivoted by replicate."""

import re
from collections import Counter

from warpdiff.formats.cells import parse_number
from warpdiff.formats.features.dialect import Dialect, Found
from warpdiff.formats.features.ions import form_of
from warpdiff.formats.features.layout import Texts
from warpdiff.formats.features.programs import msstats
from warpdiff.formats.features.runs_in_columns import matching_runs
from warpdiff.formats.identifications.tables import bare

_NAME = (
    "Peptide Modified Sequence|Modified Sequence|Molecule Name|Molecule|Peptide|Peptide Sequence"
)
_LIST = "Protein Name|Protein|Molecule List Name|Molecule List"
_MARKS = (_NAME, "Precursor Mz|Precursor Charge|Product Mz|Molecule List Name|Protein Name|Protein")
_TOTALS = ("Total Area", "Total Area Fragment", "Total Area MS1", "Normalized Area")
# A total stands on the row of each of its transitions, whose own areas add up to it.
_PIVOTED_PART = "(?!.* (?:total|normalized) area)(.+) area"
_PIVOTED = (*(f"(.+) {title}" for title in _TOTALS[:3]), _PIVOTED_PART)
_SEQUENCE = re.compile(r"(?:[A-Z](?:\[[^]]*\]|\([^)]*\)|\{[^}]*\})*){5,}")


def _are_peptides(found: Found) -> bool:
    """Molecules may have the titles of peptides, so the names decide."""
    names = found.cells(_NAME)
    return all(_SEQUENCE.fullmatch(name) and bare(name) for name in names) and bool(
        found.cells(_LIST)
    )


def _is_pivoted(found: Found) -> bool:
    return any(matching_runs(found.header, pattern)[1:] for pattern in _PIVOTED)


def _finish_molecules(texts: Texts) -> None:
    """Give each adduct its charge's sign, and tell a molecule's precursors apart by their m/z."""
    none = [""] * len(texts["name"])
    signs = [int(max(min(parse_number(cell) or 0, 1), -1)) for cell in texts.pop("charge", none)]
    forms = map(form_of, texts.get("form", none), signs)
    texts["form"] = [form.name if form else "" for form in forms]
    texts["mode"] = [("", "+", "-")[sign] for sign in signs]
    counts = Counter(texts["name"])
    rows = zip(texts["name"], texts.get("mz", none), strict=True)
    texts["id"] = [f"{name} {mz}" if counts[name] > 1 else name for name, mz in rows]


def _pivoted(long: Dialect) -> Dialect:
    """Return the dialect of the same report with a group of columns for each replicate."""
    return long._replace(
        areas=_PIVOTED,
        parts=(_PIVOTED_PART,),
        run="",
        fits=lambda found: _is_pivoted(found) and (long.fits is None or long.fits(found)),
    )


_MOLECULES = Dialect(
    "Skyline",
    _MARKS,
    {
        "name": _NAME,
        "class": _LIST,
        "mz": "Precursor Mz",
        "rt": "Best Retention Time|Retention Time|Explicit Retention Time|* Retention Time",
        "form": "Precursor Adduct",
        "charge": "Precursor Charge",
    },
    areas=(*_TOTALS[:3], "Area", _TOTALS[3]),
    run="Replicate Name|Replicate|File Name",
    described={"class": "Condition", "subject": "BioReplicate", "type": "Sample Type"},
    keys=("name", "mz"),
    parts=("Area",),
    seconds=60,
    finish=_finish_molecules,
)
_PEPTIDES = _MOLECULES._replace(
    columns={
        "peptide": _NAME,
        "protein": _LIST,
        "gene": "Protein Gene",
        "description": "Protein Description",
        "charge": "Precursor Charge",
    },
    keys=("protein", "peptide", "charge"),
    rows_are="peptides",
    left_out=msstats.LEFT_OUT,
    fits=_are_peptides,
    finish=None,
)
DIALECTS = (_PEPTIDES, _MOLECULES, _pivoted(_PEPTIDES), _pivoted(_MOLECULES))
