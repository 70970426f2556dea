"""The layout of a table that has a column for each run."""

import itertools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from warpdiff.formats.cells import heading
from warpdiff.formats.features import dialects
from warpdiff.formats.features import head as first_rows
from warpdiff.formats.features.dialects import Dialect
from warpdiff.formats.features.head import Head, column, holds_words, sheet_column
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.run_names import loose_name
from warpdiff.formats.ion_columns import key
from warpdiff.formats.table_text import Reading


class Sheet(NamedTuple):
    """The loose names of the sheet's ``samples``, and the headings of its further ``columns``."""

    samples: set[str]
    columns: Collection[str]


def runs_in_columns(
    reading: Reading, head: Head, place: int, dialect: Dialect, sheet: Sheet
) -> Layout:
    """The header is the row at ``place``."""
    header = first_rows.header_at(head, place)
    body = head[place + 1 :]
    fields, seconds = first_rows.find_fields(header, dialect)
    titles = _run_titles(header, head[:place], dialect, fields, sheet.samples)
    if not header[0] or (0 in titles and (not fields or holds_words(column(body, 0)))):
        titles.pop(0, None)
        ids = column(body, 0)
        if any(ids) and ("name" not in fields or len(set(ids)) == len(ids)):
            fields.setdefault("id", 0)
    is_label = (is_label_row(cells, list(titles), sheet.columns) for cells in body)
    below = body[: len(list(itertools.takewhile(bool, is_label)))]
    labels = _labels(head[:place], below, min(titles, default=0), sheet.columns)
    runs = []
    for at, title in titles.items():
        cells = {name: column([row], at)[0] for name, row in labels.items()}
        own = column(body[len(below) :], at)
        # MS-DIAL ends its table with each class's mean and deviation, which have no type.
        is_summary = dialect.kind == "MS-DIAL" and cells.get("type") in ("NA", "")
        is_count = dialect.kind == "xcms" and _counts_peaks(own, header, body)
        if title and not (is_summary or is_count or holds_words(own)):
            runs.append(TableRun(at, tuple(dict.fromkeys((title, header[at]))), cells))
    kind = "MetaboAnalyst" if dialect is dialects.PLAIN and below else dialect.kind
    rows = first_rows.rows_from(reading, place + 1 + len(below))
    passed_over = tuple(
        _title(row)
        for name, row in labels.items()
        if name not in dialects.DESIGN_COLUMNS and not holds_words(row[min(titles, default=0) :])
    )
    return Layout(kind, header, rows, reading, runs, fields, seconds, passed_over=passed_over)


def is_label_row(cells: Sequence[str], places: Sequence[int], columns: Collection[str]) -> bool:
    """Return whether a row below the header describes the runs, as their classes do."""
    own = [cells[place] for place in places if place < len(cells)]
    return bool(sheet_column(_title(cells), columns)) or holds_words(own)


def _title(cells: Sequence[str]) -> str:
    return next(filter(None, cells), "")


def _run_titles(
    header: Sequence[str], above: Head, dialect: Dialect, fields: dict[str, int], samples: set[str]
) -> dict[int, str]:
    """Return the name of the run in each column that may hold areas, by its place."""
    for pattern in dialect.areas:
        matches = (re.fullmatch(pattern, title, re.IGNORECASE) for title in header)
        if found := {place: match[1] for place, match in enumerate(matches) if match}:
            return found
    for block, cells in itertools.product(dialect.blocks, above):
        if block in (headings := [heading(cell) for cell in cells]):
            start = headings.index(block)
            stop = next((at for at in range(start + 1, len(cells)) if cells[at]), len(header))
            return {place: header[place] for place in range(start, min(stop, len(header)))}
    headings = [heading(title) for title in header]
    start = headings.index(dialect.after) + 1 if dialect.after and dialect.after in headings else 0
    return {
        place: title
        for place, title in enumerate(header)
        if place not in fields.values()
        and (
            loose_name(title) in samples or (place >= start and key(title) not in dialects.NO_AREAS)
        )
    }


def _labels(
    above: Head, below: Head, first_run: int, columns: Collection[str]
) -> dict[str, list[str]]:
    """Return the rows that describe the runs, under the names of the sheet's columns."""
    names = [sheet_column(_title(cells[:first_run]), columns) for cells in (*above, *below)]
    labels = {name: cells for name, cells in zip(names, (*above, *below), strict=True) if name}
    # The classes stand next to the runs' names, under any title or none.
    for cells, name in zip((*above, *below), names, strict=True):
        if not name and len(cells) > first_run + 1 and all(cells[first_run:]):
            labels.setdefault("class", cells)
    return labels


def _counts_peaks(cells: Sequence[str], header: Sequence[str], body: Head) -> bool:
    """xcms counts the runs of each class that have a peak, in a column named after the class."""
    if "npeaks" not in header:
        return False
    pairs = zip(cells, column(body, header.index("npeaks")), strict=False)
    is_below = all(a.isdecimal() and b.isdecimal() and int(a) <= int(b) for a, b in pairs)
    return is_below and any(map(int, cells))
