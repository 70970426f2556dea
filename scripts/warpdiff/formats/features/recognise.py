"""Finds a feature table's kind, its header, and which way round it lies."""

from collections.abc import Collection
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.cells import heading, is_number
from warpdiff.formats.features import dialects
from warpdiff.formats.features.head import Head, column, holds_words, read_head, sheet_column
from warpdiff.formats.features.layout import Layout
from warpdiff.formats.features.mztab import is_mztab, mztab_layout
from warpdiff.formats.features.run_names import loose_name
from warpdiff.formats.features.runs_in_columns import Sheet, is_label_row, runs_in_columns
from warpdiff.formats.features.runs_in_rows import runs_in_rows
from warpdiff.formats.ion_columns import key
from warpdiff.formats.table_reader import warn_of_other_sheets
from warpdiff.formats.table_text import Reading, readings

_FIRST_COLUMNS = 5  # The runs' names are sought in these, and under a title such as Sample.
_FIRST_CELLS = 200  # So many cells of a row are enough to tell what it holds.


def recognise(path: Path, samples: Collection[str] = (), columns: Collection[str] = ()) -> Layout:
    """Return the table's layout. The sheet's ``samples`` and ``columns`` help, if it has one."""
    sheet = Sheet({loose_name(name) for name in samples}, columns)
    heads = [(each, read_head(each)) for each in readings(path)]
    for reading, head in heads:
        if is_mztab(head):
            return mztab_layout(path, reading)
    known = [
        (reading, head, place, dialect)
        for reading, head in heads
        for place, titles in enumerate({*map(heading, cells)} for cells in head)
        for dialect in dialects.DIALECTS
        if titles.issuperset(dialect.marks)
    ]
    if known:
        warn_of_other_sheets(path, known[0][0], [each[0] for each in known])
        return runs_in_columns(*known[0], sheet)
    if not any(_count_numbers(head) for _, head in heads):
        raise InputError(f"{path}: this is no feature table, as its first rows hold no numbers.")
    reading, head = max(heads, key=lambda each: _count_numbers(each[1]))
    similar = [each for each, own in heads if 2 * _count_numbers(own) > _count_numbers(head)]
    warn_of_other_sheets(path, reading, similar)
    return _plain_layout(reading, head, sheet)


def _count_numbers(head: Head) -> int:
    return sum(is_number(cell) for cells in head for cell in cells[:_FIRST_CELLS])


def _plain_layout(reading: Reading, head: Head, sheet: Sheet) -> Layout:
    """The runs lie where the sheet's names are. Without those, the first titles decide."""
    # A title above the table fills few cells, and a row of classes repeats its cells.
    different = [len(set(cells) - {""}) for cells in head]
    first = next(place for place, count in enumerate(different) if 2 * count > max(different))
    across = [len(sheet.samples & {*map(loose_name, cells)}) for cells in head[: first + 5]]
    down = [
        len(sheet.samples & {*map(loose_name, column(head[first + 1 :], place))})
        if place < _FIRST_COLUMNS or key(title) in dialects.SAMPLE_TITLES
        else 0
        for place, title in enumerate(head[first])
    ]
    is_tied = max(across) == max(down)
    if max(down) > max(across) or (is_tied and _looks_transposed(head[first:], sheet)):
        return runs_in_rows(reading, head, first, down.index(max(down)), sheet.columns)
    place = across.index(max(across)) if any(across) else first
    return runs_in_columns(reading, head, place, dialects.PLAIN, sheet)


def _looks_transposed(head: Head, sheet: Sheet) -> bool:
    """Return whether the header starts as a sample sheet's does, with no classes below it."""
    header, *body = head
    if any(is_label_row(cells, range(1, len(cells)), sheet.columns) for cells in body[:1]):
        return False
    has_classes = len(header) > 1 and sheet_column(header[1], ()) == "class"
    is_of_runs = has_classes and holds_words(column(body, 1)) and key(header[0]) in ("id", "")
    return key(header[0]) in dialects.SAMPLE_TITLES or is_of_runs
