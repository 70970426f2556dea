"""What the first rows of a feature table show, whichever way round it lies."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence

from warpdiff.formats.features.areas import ABOVE_LIMIT, UNDETECTED
from warpdiff.formats.features.dialect import PLAIN, Dialect, Found, Head, place_of
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.protein_rows import rules_by_name
from warpdiff.formats.features.titles import IDS, SHEET_COLUMNS
from warpdiff.formats.tables import ion_columns
from warpdiff.formats.tables.cells import is_number, is_text
from warpdiff.formats.tables.ion_columns import key
from warpdiff.formats.tables.reader import HEADER_WITHIN
from warpdiff.formats.tables.text import Reading, Rows
from warpdiff.model.text import heading, tidy

_USUAL_TITLES = {
    "id": "|".join(IDS),
    "polarity": "polarity|ion mode",
    "mode": "mode|ionization mode|ionisation mode|ionization|ionisation|esi|platform",
    "mass": "neutral mass|monoisotopic mass",
    "class": "compound class|chemical class|lipid class|super pathway|pathway|ontology",
    "subclass": "subclass|sub pathway",
}


def read_head(reading: Reading) -> Head:
    """Return the first rows, with tidy cells."""
    rows = itertools.islice(reading.rows(), HEADER_WITHIN)
    return [[tidy(cell) for cell in cells] for _, cells in rows]


def rows_from(reading: Reading, place: int) -> Callable[[], Rows]:
    """Return a function that gives the rows from that place on."""
    return lambda: itertools.islice(reading.rows(), place, None)


def holds_words(cells: Sequence[str]) -> bool:
    """A stray word among numbers does not count. It is refused when the areas are read."""
    texts = (cell for cell in cells if is_text(cell))
    words = (
        cell for cell in texts if not (UNDETECTED.fullmatch(cell) or ABOVE_LIMIT.fullmatch(cell))
    )
    return any(words) and not any(map(is_number, cells))


def sheet_column(title: str, columns: Collection[str]) -> str:
    """Return the sheet's column that a title such as "Age (years)" stands for, or nothing.

    ``columns`` are the further ones that the sheet has.
    """
    if heading(title) in columns:
        return heading(title)
    return SHEET_COLUMNS.get(key(re.sub(r"\s[(\[].*[)\]]$", "", title)), "")


def find_fields(titles: Sequence[str], dialect: Dialect) -> tuple[dict[str, int], float | None]:
    """Return the place of each field among the ``titles``, and the unit of the times.

    A field that the ``dialect`` does not name is sought under its usual titles, except in a
    proteomics program's table.
    """
    places = {name: place_of(own, titles) for name, own in dialect.columns.items()}
    time = None
    if dialect.rows_are == "features" or dialect.kind == PLAIN.kind:
        usual = {name: place_of(own, titles) for name, own in _USUAL_TITLES.items()}
        taken = {places.get("id", usual["id"]), places.get("compound")}
        free = [title for place, title in enumerate(titles) if place not in taken]
        time = None if "rt" in places else ion_columns.time_column(free)
        chosen = {name: ion_columns.column_of(name, free) for name in ("name", "mz", "form")}
        chosen["rt"] = time.title if time else ""
        usual |= {name: titles.index(title) for name, title in chosen.items() if title}
        named = {name for name in places if places[name] is not None or not dialect.columns[name]}
        places = usual | {name: places[name] for name in named}
    fields = {name: place for name, place in places.items() if place is not None}
    return fields, (time and time.seconds) or dialect.seconds


def layout_of(found: Found, runs: list[TableRun], areas: str = "", skipped: int = 0) -> Layout:
    """Return the layout that a dialect describes, with the ``runs`` that were found.

    ``areas`` is the dialect's entry that found them. So many rows below the header are ``skipped``.
    """
    dialect = found.dialect
    fields, seconds = find_fields(found.header, dialect)
    rules = [*dialect.left_out, *rules_by_name(dialect.columns.get("protein", ""))]
    placed = [(place_of(rule.titles, found.header), rule) for rule in rules]
    return Layout(
        dialect.kind,
        found.header,
        rows_from(found.reading, found.place + 1 + skipped),
        found.reading,
        runs,
        fields,
        seconds,
        rules=tuple((place, rule) for place, rule in placed if place is not None),
        keys=tuple(name for name in dialect.keys if name in fields),
        merge="sum" if areas in dialect.parts else "max",
        rows_are=dialect.rows_are,
        scale=dialect.scale,
        finish=dialect.finish,
    )
