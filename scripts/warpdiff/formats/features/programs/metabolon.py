"""Metabolon's workbooks: the older with OrigScale, and the newer with Peak Area Data."""

import itertools

from warpdiff.formats.features.dialect import Dialect, Found, Sheet, column, place_of
from warpdiff.formats.features.head import find_fields, layout_of, rows_from, sheet_column
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.tables.ion_columns import key
from warpdiff.formats.tables.text import Reading, Rows
from warpdiff.model.text import heading, tidy

_NAMES = "SAMPLE_NAME|PARENT_SAMPLE_NAME|CLIENT_IDENTIFIER|SAMPLE_ID"
_CLASSES = "GROUP_NAME|GROUP_DESC|GROUP_DESCRIPTION|GROUP"
_COLUMNS = {"id": "CHEM_ID|COMP_ID", "name": "CHEMICAL_NAME|BIOCHEMICAL", "mz": "MASS"}


def _sheet_cells(facts: dict[str, str]) -> dict[str, str]:
    """Return what the workbook says of a sample, under the names of the sheet's columns."""
    cells = {sheet_column(title, ()) or heading(title): cell for title, cell in facts.items()}
    place = place_of(_CLASSES, list(facts))
    return cells if place is None else cells | {"class": list(facts.values())[place]}


def _older(found: Found, _: Sheet) -> Layout:
    """The samples' facts stand above the header, with their titles in the last column of facts."""
    above = found.head[: found.place]
    corner = next(place for place, cell in enumerate(above[0]) if cell)
    titles = column(above, corner)
    names = above[place_of(_NAMES, titles) or 0]
    runs = []
    for place in (at for at in range(corner + 1, len(names)) if names[at]):
        facts = dict(zip(titles, column(above, place), strict=True))
        facts.setdefault("GROUP", column([found.header], place)[0])
        runs.append(TableRun(place, (names[place],), _sheet_cells(facts)))
    header = found.header[: corner + 1] + names[corner + 1 :]
    layout = layout_of(found, runs)
    return layout._replace(
        header=header, fields=find_fields(header[: corner + 1], found.dialect)[0]
    )


def _records(found: Found, sheet: str) -> list[list[str]]:
    """Return the rows of the workbook's ``sheet``, if it has one of that name."""
    readings = (each for each in found.others if key(each.sheet) == key(sheet))
    return [list(map(tidy, cells)) for each in readings for _, cells in each.rows()]


def _newer(found: Found, _: Sheet) -> Layout:
    """The samples are in rows, and other sheets describe them and the compounds."""
    header = found.header
    titles, *compounds = _records(found, "Chemical Annotation") or [[]]
    places = find_fields(titles, found.dialect)[0]
    row_of = {cell: row for row, cell in enumerate(column(compounds, places.get("id", 0)))}
    in_order = [compounds[row_of[title]] if title in row_of else [] for title in header]
    # The fields come as rows before those of the samples, and have negative numbers.
    fields = {name: -1 - place for name, place in places.items() if name != "id"}
    samples = rows_from(found.reading, found.place + 1)

    def rows() -> Rows:
        described = ((number, column(in_order, -1 - number)) for number in fields.values())
        return itertools.chain(described, samples())

    titles, *records = _records(found, "Sample Meta Data") or [[]]
    by_name = dict(
        zip(column(records, place_of("PARENT_SAMPLE_NAME", titles) or 0), records, strict=True)
    )
    runs = []
    for number, cells in samples():
        facts = dict(zip(titles, by_name.get(tidy(cells[0]), []), strict=False))
        runs.append(TableRun(number, (tidy(cells[0]),), _sheet_cells(facts)))
    features = tuple(place for place, title in enumerate(header) if place and title)
    return Layout(found.dialect.kind, header, rows, found.reading, runs, fields, None, features)


def _is_rawest(reading: Reading, others: list[str], raw: str) -> bool:
    """Return whether a sheet is the one named ``raw``, or the workbook has no such."""
    return key(raw) in key(reading.sheet) or not any(key(raw) in key(name) for name in others)


def _is_older(found: Found) -> bool:
    sheets = [each.sheet for each in found.others]
    has_facts_above = found.place > 0 and not found.head[0][0]
    return has_facts_above and _is_rawest(found.reading, sheets, "OrigScale")


def _is_newer(found: Found) -> bool:
    has_ids = len(found.header) > 1 and found.header[1].lstrip("X").isdecimal()
    return has_ids and _is_rawest(found.reading, [each.sheet for each in found.others], "Peak Area")


DIALECTS = (
    Dialect("Metabolon", ("BIOCHEMICAL", "COMP_ID"), _COLUMNS, fits=_is_older, layout=_older),
    Dialect("Metabolon", ("PARENT_SAMPLE_NAME",), _COLUMNS, fits=_is_newer, layout=_newer),
)
