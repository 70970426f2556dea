"""Progenesis QI's compound measurements. Raw abundances are preferred to normalised ones."""

import itertools

from warpdiff.formats.features.dialect import Dialect, Found, Sheet, column, place_of
from warpdiff.formats.features.head import layout_of
from warpdiff.formats.features.ions import form_of
from warpdiff.formats.features.layout import Layout, TableRun, Texts
from warpdiff.formats.tables.cells import parse_number

_BLOCKS = "Raw abundance|Normalised abundance|Normalized abundance"
_AFTER_RUNS = "Accepted Compound ID|Accepted Description|Adducts|Formula|Score"
_NEAR = 0.1  # An adduct's m/z is at most so far from the feature's.


def _block_row(found: Found) -> int | None:
    rows = range(found.place)
    return next((row for row in rows if place_of(_BLOCKS, found.head[row]) is not None), None)


def _layout(found: Found, _: Sheet) -> Layout:
    """A block's title and each class stand over the first of their runs."""
    blocks = found.head[_block_row(found) or 0]
    classes = found.head[found.place - 1]
    start = place_of(_BLOCKS, blocks) or 0

    def is_run(place: int) -> bool:
        block, group, title = column([blocks, classes, found.header], place)
        is_other = place_of(_AFTER_RUNS, [title]) is not None or group == "Tags"
        return bool(title) and not is_other and (place == start or not block)

    runs = []
    group = ""
    for place in itertools.takewhile(is_run, itertools.count(start)):
        group = column([classes], place)[0] or group
        runs.append(TableRun(place, (found.header[place],), {"class": group}))
    return layout_of(found, runs)


def _choose_adducts(texts: Texts) -> None:
    """Of a compound's adducts, keep the one that has its m/z. They are written without charges."""

    def chosen(listed: str, mass: str, mz: str) -> str:
        forms = [form_of(name.strip(), 1) for name in listed.split(",")]
        neutral, seen = parse_number(mass), parse_number(mz)
        if neutral and seen:
            forms = [form for form in forms if form and abs(form.mz(neutral) - seen) < _NEAR]
        return forms[0].name if len(forms) == 1 and forms[0] else ""

    if "form" in texts:
        masses = texts.get("mass", itertools.repeat(""))
        texts["form"] = list(map(chosen, texts["form"], masses, texts["mz"]))


DIALECTS = (
    Dialect(
        "Progenesis",
        ("Compound", "m/z"),
        {
            "id": "Compound",
            "name": "Accepted Description",
            "mass": "Neutral mass (Da)",
            "form": "Adducts",
        },
        fits=lambda found: _block_row(found) is not None,
        finish=_choose_adducts,
        layout=_layout,
    ),
    Dialect(
        "Progenesis",
        ("Accession", "Peptide count"),
        {"protein": "Accession", "description": "Description", "peptides": "Peptide count"},
        rows_are="proteins",
        fits=lambda found: _block_row(found) is not None,
        layout=_layout,
    ),
    # Without the rows above its header, the runs are the columns that are nothing else.
    Dialect(
        "Progenesis",
        ("Compound", "Neutral mass (Da)", "m/z"),
        {"id": "Compound", "name": "Accepted Description", "mass": "Neutral mass (Da)"},
        after="Identifications|Isotope Distribution|Maximum Abundance|Minimum CV%",
    ),
)
