"""Finds a feature table's program, its header, and which way round it lies."""

from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.features.dialect import PLAIN, Dialect, Found, Head, Sheet, column
from warpdiff.formats.features.head import holds_words, read_head, sheet_column
from warpdiff.formats.features.layout import Layout
from warpdiff.formats.features.long import long_layout
from warpdiff.formats.features.programs import DIALECTS
from warpdiff.formats.features.run_names import loose_name
from warpdiff.formats.features.runs_in_columns import is_label_row, runs_by_pattern, runs_in_columns
from warpdiff.formats.features.runs_in_rows import runs_in_rows
from warpdiff.formats.features.titles import SAMPLE_TITLES
from warpdiff.formats.tables.cells import is_number
from warpdiff.formats.tables.ion_columns import key
from warpdiff.formats.tables.reader import reading_errors, warn_of_other_sheets
from warpdiff.formats.tables.text import Reading, readings

_FIRST_COLUMNS = 5  # The runs' names are sought in these, and under a title such as Sample.
_FIRST_CELLS = 200  # So many cells of a row are enough to tell what it holds.


def recognise(path: Path, samples: Collection[str] = (), columns: Collection[str] = ()) -> Layout:
    """Return the table's layout. The sheet's ``samples`` and ``columns`` help, if it has one."""
    sheet = Sheet({loose_name(name) for name in samples}, columns)
    heads = [(each, read_head(each)) for each in readings(path)]
    if known := list(_known(path, heads)):
        found = known[0]
        dialect = found.dialect
        warn_of_other_sheets(
            path, found.reading, [k.reading for k in known if k.dialect is dialect]
        )
        if dialect.layout:
            return dialect.layout(found, sheet)
        if dialect.run:
            return long_layout(found)
        return runs_by_pattern(found, sheet) if dialect.areas else runs_in_columns(found, sheet)
    if not any(_count_numbers(*each) for each in heads):
        raise InputError(f"{path}: this is no feature table, as its first rows hold no numbers.")
    reading, head = max(heads, key=lambda each: _count_numbers(*each))
    similar = [
        each[0] for each in heads if 2 * _count_numbers(*each) > _count_numbers(reading, head)
    ]
    warn_of_other_sheets(path, reading, similar)
    return _plain_layout(Found(path, reading, head, 0, PLAIN), sheet)


def holds_proteins(path: Path) -> bool:
    """Return whether the rows of a table are proteins or peptides. Only its start is parsed."""
    with reading_errors(path):
        found = next(_known(path, [(each, read_head(each)) for each in readings(path)]), None)
    return found is not None and found.dialect.rows_are != "features"


def _known(path: Path, heads: list[tuple[Reading, Head]]) -> Iterator[Found]:
    """Yield each row that has the marks of a dialect, in the order of the dialects."""
    others = [reading for reading, _ in heads]
    keys = [[_title_keys(cells) for cells in head] for _, head in heads]
    for dialect in DIALECTS:
        for (reading, head), own in zip(heads, keys, strict=True):
            marked = (place for place, titles in enumerate(own) if _has_marks(titles, dialect))
            options = (Found(path, reading, head, place, dialect, others) for place in marked)
            if found := next(filter(dialect.fits, options), None):
                yield found


def _title_keys(cells: list[str]) -> set[str]:
    """Return the keys of the cells that could be marks, which no number is."""
    return {key(cell) for cell in cells if cell and not cell[0].isdigit()}


def _has_marks(keys: set[str], dialect: Dialect) -> bool:
    marks = [*dialect.marks, *([dialect.run, "|".join(dialect.areas)] if dialect.run else [])]
    return all(any(key(title) in keys for title in mark.split("|")) for mark in marks)


def _count_numbers(reading: Reading, head: Head) -> int:
    """Count the numbers in rows of the usual width. A wrong delimiter gives rows of many widths."""
    counts: Counter[int] = Counter()
    for cells in head:
        width = 0 if reading.sheet else len(cells)
        counts[width] += sum(map(is_number, cells[:_FIRST_CELLS]))
    return max(counts.values(), default=0)


def _plain_layout(found: Found, sheet: Sheet) -> Layout:
    """The runs lie where the sheet's names are. Without those, the first titles decide."""
    head = found.head
    # A title above the table fills few cells, and a row of classes repeats its cells.
    different = [len(set(cells) - {""}) for cells in head]
    first = next(place for place, count in enumerate(different) if 2 * count > max(different))
    across = [len(sheet.samples & {*map(loose_name, cells)}) for cells in head[: first + 5]]
    down = [
        len(sheet.samples & {*map(loose_name, column(head[first + 1 :], place))})
        if place < _FIRST_COLUMNS or key(title) in SAMPLE_TITLES
        else 0
        for place, title in enumerate(head[first])
    ]
    is_tied = max(across) == max(down)
    if max(down) > max(across) or (is_tied and _looks_transposed(head[first:], sheet)):
        return runs_in_rows(found._replace(place=first), down.index(max(down)), sheet.columns)
    place = across.index(max(across)) if any(across) else first
    return runs_in_columns(found._replace(place=place), sheet)


def _looks_transposed(head: Head, sheet: Sheet) -> bool:
    """Return whether the header starts as a sample sheet's does, with no classes below it."""
    header, *body = head
    if any(is_label_row(cells, range(1, len(cells)), sheet.columns) for cells in body[:1]):
        return False
    has_classes = len(header) > 1 and sheet_column(header[1], ()) == "class"
    is_of_runs = has_classes and holds_words(column(body, 1)) and key(header[0]) in ("id", "")
    return key(header[0]) in SAMPLE_TITLES or is_of_runs
