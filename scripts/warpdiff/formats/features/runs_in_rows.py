"""The layout of a table that has a row for each run."""

from collections.abc import Collection

from warpdiff.formats.cells import heading, is_number, is_summary, tidy
from warpdiff.formats.features import dialects
from warpdiff.formats.features import head as first_rows
from warpdiff.formats.features.head import Head, column, holds_words, sheet_column
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.ion_columns import key
from warpdiff.formats.table_text import Reading


def runs_in_rows(
    reading: Reading, head: Head, place: int, name_place: int, columns: Collection[str]
) -> Layout:
    """The header is the row at ``place``, and the runs' names are the column at ``name_place``."""
    header = first_rows.header_at(head, place)
    body = head[place + 1 :]
    described = {
        at: sheet_column(title, columns) or heading(title)
        for at, title in enumerate(header)
        if at != name_place and (sheet_column(title, columns) or holds_words(column(body, at)))
    }
    if 1 in described and "class" not in described.values() and holds_words(column(body, 1)):
        described[1] = "class"  # MetaboAnalyst has the classes there, under any title.
    rows = first_rows.rows_from(reading, place + 1)
    named = [
        TableRun(
            number,
            (tidy(cells[name_place]),),
            {name: tidy(cells[at]) for at, name in described.items() if at < len(cells)},
        )
        for number, cells in rows()
        if name_place < len(cells) and sum(map(bool, cells)) > 1
    ]
    places, seconds = first_rows.find_fields([run.titles[0] for run in named], dialects.PLAIN)
    fields = {name: named[at].place for name, at in places.items()}
    runs = [
        run
        for run in named
        if run.place not in fields.values() and key(run.titles[0]) not in dialects.NO_AREAS
    ]
    others = [
        at
        for at, title in enumerate(header)
        if title and not is_summary(title) and at != name_place and at not in described
    ]
    # What stands before the runs' names describes them, unless they come last.
    features = tuple(at for at in others if at > name_place) or tuple(others)
    described |= {at: heading(header[at]) for at in others if at < features[0]}
    kind = "MetaboAnalyst" if described.get(1) == "class" else dialects.PLAIN.kind
    passed_over = tuple(
        header[at]
        for at, name in described.items()
        if name not in dialects.DESIGN_COLUMNS and any(map(is_number, column(body, at)))
    )
    return Layout(kind, header, rows, reading, runs, fields, seconds, features, passed_over)
