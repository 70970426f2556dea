"""Skyline's reports of peptides and of small molecules, long or pivoted by replicate."""

import re
from collections import Counter

from warpdiff.errors import InputError
from warpdiff.formats.features.dialect import Dialect, Found, refused
from warpdiff.formats.features.ions import form_of
from warpdiff.formats.features.layout import Texts
from warpdiff.formats.features.programs import msstats
from warpdiff.formats.features.runs_in_columns import matching_runs
from warpdiff.formats.tables.cells import parse_number

_NAME = (
    "Peptide Modified Sequence|Modified Sequence|Molecule Name|Molecule|Peptide|Peptide Sequence"
)
_LIST = "Protein Name|Protein|Molecule List Name|Molecule List"
_OF_MOLECULES = "Molecule Name|Molecule|Molecule List Name|Precursor Adduct"
_MARKS = (_NAME, "Precursor Mz|Precursor Charge|Product Mz|Molecule List Name|Protein Name|Protein")
_TOTALS = ("Total Area", "Total Area Fragment", "Total Area MS1", "Normalized Area")
_RUN = "(?!.* heavy (?:total )?area)(.+?)(?: light)?"
# A total stands on the row of each of its transitions, whose own areas add up to it.
_PIVOTED_PART = f"(?!.* (?:total|normalized|peak) area){_RUN} area"
_PIVOTED = (*(f"{_RUN} {title}" for title in _TOTALS[:3]), _PIVOTED_PART, f"{_RUN} {_TOTALS[3]}")
_SEQUENCE = re.compile(r"[ACDEFGHIKLMNPQRSTVWY]{3,}")


def _are_peptides(found: Found) -> bool:
    """Molecules may have the titles of peptides, so most of the names decide."""
    if found.cells(_OF_MOLECULES) or not found.cells(_LIST):
        return False
    names = [re.sub(r"\[.*?\]|\(.*?\)|\{.*?\}|^.\.|\..$", "", name) for name in found.cells(_NAME)]
    return 2 * sum(bool(_SEQUENCE.fullmatch(name)) for name in names) > len(names)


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
    texts["id"] = [f"{name} {mz}".strip() if counts[name] > 1 else name for name, mz in rows]


def _check_labels(texts: Texts) -> None:
    """A heavy standard that the report does not mark would be taken for a further ion."""
    masses = texts.pop("precursor", [])
    ions = [texts[name] for name in ("protein", "peptide", "charge") if name in texts]
    counts = Counter(zip(*ions, strict=True)) if masses and "charge" in texts else Counter()
    for ion in (ion for ion, count in counts.items() if count > 1):
        raise InputError(
            f'the peptide "{ion[1]}" has several precursors of one charge. Add the columns Isotope '
            "Label Type and Peptide Modified Sequence to the report."
        )


def _pivoted(long: Dialect) -> tuple[Dialect, Dialect]:
    """Return the dialects of the same report with a group of columns for each replicate.

    Its rows are joined only if they are transitions. Others of one name are isomers.
    """
    wide = long._replace(
        areas=_PIVOTED,
        parts=(_PIVOTED_PART,),
        run="",
        fits=lambda found: _is_pivoted(found) and (long.fits is None or long.fits(found)),
    )
    of_transitions = wide._replace(marks=(*_MARKS, "Product Mz|Fragment Ion|Transition"))
    return of_transitions, wide._replace(keys=())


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
        "explicit time": "Explicit Retention Time",
    },
    areas=(*_TOTALS[:3], "Area", _TOTALS[3]),
    run="Replicate Name|Replicate|File Name",
    described={"class": "Condition", "subject": "BioReplicate", "type": "Sample Type"},
    keys=("name", "class", "mz", "form", "explicit time"),
    parts=("Area",),
    seconds=60,
    left_out=msstats.LEFT_OUT,
    finish=_finish_molecules,
)
_PEPTIDES = _MOLECULES._replace(
    columns={
        "peptide": _NAME,
        "protein": _LIST,
        "gene": "Protein Gene",
        "description": "Protein Description",
        "charge": "Precursor Charge",
        "precursor": "Precursor Mz",
    },
    keys=("protein", "peptide", "charge", "precursor"),
    rows_are="peptides",
    fits=_are_peptides,
    finish=_check_labels,
)
DIALECTS = (
    _PEPTIDES,
    _MOLECULES,
    refused(
        "Skyline",
        (*_MARKS, "Replicate Name|Replicate"),
        "has no areas. Add Total Area to the report.",
    ),
    *_pivoted(_PEPTIDES),
    *_pivoted(_MOLECULES),
)
