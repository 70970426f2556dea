"""The layout of a table that has a row for each run."""

from collections.abc import Collection

from warpdiff.formats.features.dialect import PLAIN, Found, column
from warpdiff.formats.features.head import find_fields, holds_words, rows_from, sheet_column
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.titles import DESIGN_COLUMNS, NO_AREAS
from warpdiff.formats.tables.cells import is_number, is_summary
from warpdiff.formats.tables.ion_columns import key
from warpdiff.model.text import heading, tidy


def runs_in_rows(found: Found, name_place: int, columns: Collection[str]) -> Layout:
    """Return the layout of a table whose runs' names are the column at ``name_place``.

    ``columns`` are the further headings of the sample sheet.
    """
    header = found.header
    body = found.body
    reading = found.reading
    described = {
        at: sheet_column(title, columns) or heading(title)
        for at, title in enumerate(header)
        if at != name_place and (sheet_column(title, columns) or holds_words(column(body, at)))
    }
    if 1 in described and "class" not in described.values() and holds_words(column(body, 1)):
        described[1] = "class"  # MetaboAnalyst has the classes there, under any title.
    rows = rows_from(reading, found.place + 1)
    named = [
        TableRun(
            number,
            (tidy(cells[name_place]),),
            {name: tidy(cells[at]) for at, name in described.items() if at < len(cells)},
        )
        for number, cells in rows()
        if name_place < len(cells) and sum(map(bool, cells)) > 1
    ]
    places, seconds = find_fields([run.titles[0] for run in named], PLAIN)
    fields = {name: named[at].place for name, at in places.items()}
    runs = [
        run
        for run in named
        if run.place not in fields.values() and key(run.titles[0]) not in NO_AREAS
    ]
    others = [
        at
        for at, title in enumerate(header)
        if title and not is_summary(title) and at != name_place and at not in described
    ]
    # What stands before the runs' names describes them, unless they come last.
    features = tuple(at for at in others if at > name_place) or tuple(others)
    described |= {at: heading(header[at]) for at in others if at < features[0]}
    kind = "MetaboAnalyst" if described.get(1) == "class" else PLAIN.kind
    passed_over = tuple(
        header[at]
        for at, name in described.items()
        if name not in DESIGN_COLUMNS and any(map(is_number, column(body, at)))
    )
    return Layout(kind, header, rows, reading, runs, fields, seconds, features, passed_over)
