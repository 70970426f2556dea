"""Finds a feature table's kind, its header and its runs."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from warpdiff.errors import InputError
from warpdiff.formats import ion_columns
from warpdiff.formats.cells import heading, is_number, is_text, tidy
from warpdiff.formats.features import dialects
from warpdiff.formats.features.dialects import Dialect
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.mztab import is_mztab, mztab_layout
from warpdiff.formats.features.run_names import loose_name
from warpdiff.formats.ion_columns import key
from warpdiff.formats.table_reader import HEADER_WITHIN, warn_of_other_sheets
from warpdiff.formats.table_text import Reading, Rows, readings

Head = list[list[str]]  # These are the cells of a table's first rows.
_FIRST_COLUMNS = 5  # The runs' names are sought in these, and under a title such as Sample.
_FIRST_CELLS = 200  # So many cells of a row are enough to tell what it holds.


class _Sheet(NamedTuple):
    """The loose names of the sheet's ``samples``, and the headings of its ``columns``."""

    samples: set[str]
    columns: Collection[str]


def recognise(path: Path, samples: Collection[str] = (), columns: Collection[str] = ()) -> Layout:
    """Return the table's layout. The sheet's ``samples`` and ``columns`` help, if it has one."""
    sheet = _Sheet({loose_name(name) for name in samples}, columns)
    heads = [(each, _head(each)) for each in readings(path)]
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
        return _runs_in_columns(*known[0], sheet)
    if not any(_count_numbers(head) for _, head in heads):
        raise InputError(f"{path}: this is no feature table, as its first rows hold no numbers.")
    reading, head = max(heads, key=lambda each: _count_numbers(each[1]))
    similar = [each for each, own in heads if 2 * _count_numbers(own) > _count_numbers(head)]
    warn_of_other_sheets(path, reading, similar)
    return _plain_layout(reading, head, sheet)


def _head(reading: Reading) -> Head:
    rows = itertools.islice(reading.rows(), HEADER_WITHIN)
    return [[tidy(cell) for cell in cells] for _, cells in rows]


def _count_numbers(head: Head) -> int:
    return sum(is_number(cell) for cells in head for cell in cells[:_FIRST_CELLS])


def _column(head: Head, place: int) -> list[str]:
    return [cells[place] if place < len(cells) else "" for cells in head]


def _holds_words(cells: Sequence[str]) -> bool:
    """A stray word among numbers does not count. It is refused when the areas are read."""
    return any(map(is_text, cells)) and not any(map(is_number, cells))


def _plain_layout(reading: Reading, head: Head, sheet: _Sheet) -> Layout:
    """The runs lie where the sheet's names are. Without those, the first title decides."""
    samples, columns = sheet
    filled = [sum(map(bool, cells)) for cells in head]
    first = next(place for place, count in enumerate(filled) if 2 * count > max(filled))
    across = [len(samples.intersection(map(loose_name, cells))) for cells in head[: first + 5]]
    down = [
        len(samples.intersection(map(loose_name, _column(head[first + 1 :], place))))
        if place < _FIRST_COLUMNS or key(title) in dialects.SAMPLE_TITLES
        else 0
        for place, title in enumerate(head[first])
    ]
    below = head[first + 1 : first + 2]
    has_label_row = any(_is_label_row(cells, range(1, len(cells)), columns) for cells in below)
    if max(across) != max(down):
        is_transposed = max(down) > max(across)
    else:
        is_transposed = key(head[first][0]) in dialects.SAMPLE_TITLES and not has_label_row
    if is_transposed:
        return _runs_in_rows(reading, head, first, down.index(max(down)), columns)
    place = across.index(max(across)) if any(across) else first
    return _runs_in_columns(reading, head, place, dialects.PLAIN, sheet)


def _header(head: Head, place: int) -> list[str]:
    """R gives the column of row names no title, not even an empty one."""
    body = head[place + 1 :]
    width = len(head[place])
    is_shifted = all(len(cells) == width + 1 for cells in body) and any(_column(body, width))
    return [""] * is_shifted + head[place]


def _rows_from(reading: Reading, place: int) -> Callable[[], Rows]:
    return lambda: itertools.islice(reading.rows(), place, None)


def _fields(titles: Sequence[str], dialect: Dialect) -> tuple[dict[str, int], float | None]:
    """Return the place of each field among the ``titles``, and the unit of the times."""
    by_heading = {heading(title): title for title in titles}
    by_key = {key(title): title for title in titles}
    time = ion_columns.time_column(titles)
    chosen = {
        "id": next((by_key[name] for name in dialects.IDS if name in by_key), ""),
        "name": next((by_heading[name] for name in dialect.names if name in by_heading), ""),
        "rt": time.title if time else "",
        "mz": ion_columns.column_of("mz", titles),
        "form": ion_columns.column_of("form", titles),
    }
    if dialect is dialects.OWN:
        chosen["compound"] = by_heading["compound"]
    elif not chosen["name"]:
        chosen["name"] = ion_columns.column_of("name", titles)
    for name, title in zip(("rt_start", "rt_end"), dialect.bounds, strict=False):
        chosen[name] = by_heading.get(title, "")
    fields = {name: titles.index(title) for name, title in chosen.items() if title}
    return fields, (time and time.seconds) or dialect.seconds


def _is_label_row(cells: Sequence[str], places: Sequence[int], columns: Collection[str]) -> bool:
    """Return whether a row below the header describes the runs, as their classes do."""
    title = next(filter(None, cells), "")
    if key(title) in dialects.SHEET_COLUMNS or heading(title) in columns:
        return True
    return _holds_words([cells[place] for place in places if place < len(cells)])


def _runs_in_columns(
    reading: Reading, head: Head, place: int, dialect: Dialect, sheet: _Sheet
) -> Layout:
    header = _header(head, place)
    fields, seconds = _fields(header, dialect)
    titles = _run_titles(header, dialect, fields, sheet.samples)
    has_ids = not fields or _holds_words(_column(head[place + 1 :], 0))
    if not header[0] or (0 in titles and has_ids):
        titles.pop(0, None)
        if any(_column(head[place + 1 :], 0)):
            fields.setdefault("id", 0)
    body = head[place + 1 :]
    is_label = (_is_label_row(cells, list(titles), sheet.columns) for cells in body)
    below = body[: len(list(itertools.takewhile(bool, is_label)))]
    labels = _labels(head[:place], below, min(titles, default=0))
    runs = []
    for column, title in titles.items():
        cells = {name: _column([row], column)[0] for name, row in labels.items()}
        own = _column(body[len(below) :], column)
        # MS-DIAL ends its table with each class's mean and deviation, which have no type.
        is_summary = dialect.kind == "MS-DIAL" and cells.get("type") in ("NA", "")
        is_count = dialect.kind == "xcms" and _counts_peaks(own, header, body)
        if title and not (is_summary or is_count or _holds_words(own)):
            runs.append(TableRun(column, tuple(dict.fromkeys((title, header[column]))), cells))
    kind = "MetaboAnalyst" if dialect is dialects.PLAIN and below else dialect.kind
    rows = _rows_from(reading, place + 1 + len(below))
    return Layout(kind, header, rows, reading, runs, fields, seconds)


def _run_titles(
    header: Sequence[str], dialect: Dialect, fields: dict[str, int], samples: set[str]
) -> dict[int, str]:
    """Return the name of the run in each column that may hold areas, by its place."""
    for pattern in dialect.areas:
        matches = (re.fullmatch(pattern, title, re.IGNORECASE) for title in header)
        if found := {place: match[1] for place, match in enumerate(matches) if match}:
            return found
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


def _labels(above: Head, below: Head, first_run: int) -> dict[str, list[str]]:
    """Return the rows that describe the runs, under the names of the sheet's columns."""
    labels = {"class": below[0]} if below else {}
    for cells in (*above, *below):
        title = key(next(filter(None, cells[:first_run]), ""))
        if title in dialects.SHEET_COLUMNS:
            labels = {name: row for name, row in labels.items() if row is not cells}
            labels[dialects.SHEET_COLUMNS[title]] = cells
    return labels


def _counts_peaks(cells: Sequence[str], header: Sequence[str], body: Head) -> bool:
    """xcms counts the runs of each class that have a peak, in a column named after the class."""
    if "npeaks" not in header:
        return False
    pairs = zip(cells, _column(body, header.index("npeaks")), strict=False)
    return all(a.isdecimal() and b.isdecimal() and int(a) <= int(b) for a, b in pairs) and any(
        map(int, cells)
    )


def _runs_in_rows(
    reading: Reading, head: Head, place: int, name_place: int, columns: Collection[str]
) -> Layout:
    header = _header(head, place)
    body = head[place + 1 :]
    described = {
        column: dialects.SHEET_COLUMNS.get(key(title), heading(title))
        for column, title in enumerate(header)
        if key(title) in dialects.SHEET_COLUMNS
        or heading(title) in columns
        or _holds_words(_column(body, column))
    }
    described.pop(name_place, None)
    if 1 in described and "class" not in described.values():
        described[1] = "class"  # MetaboAnalyst has the classes there, under any title.
    rows = _rows_from(reading, place + 1)
    named = [
        TableRun(
            number,
            (tidy(cells[name_place]),),
            {name: tidy(cells[at]) for at, name in described.items() if at < len(cells)},
        )
        for number, cells in rows()
        if name_place < len(cells) and sum(map(bool, cells)) > 1
    ]
    places, seconds = _fields([run.titles[0] for run in named], dialects.PLAIN)
    fields = {name: named[at].place for name, at in places.items()}
    runs = [
        run
        for run in named
        if run.place not in fields.values() and key(run.titles[0]) not in dialects.NO_AREAS
    ]
    others = [at for at, title in enumerate(header) if title and at not in (name_place, *described)]
    # What stands before the runs' names describes them, unless they come last.
    features = tuple(at for at in others if at > name_place) or tuple(others)
    described |= {at: heading(header[at]) for at in others if at < min(features)}
    kind = "MetaboAnalyst" if described.get(1) == "class" else dialects.PLAIN.kind
    passed_over = tuple(
        header[at]
        for at, name in described.items()
        if name not in ("class", *columns) and any(map(is_number, _column(body, at)))
    )
    return Layout(kind, header, rows, reading, runs, fields, seconds, features, passed_over)
