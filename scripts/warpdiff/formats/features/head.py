"""What the first rows of a feature table show, whichever way round it lies."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence

from warpdiff.formats import ion_columns
from warpdiff.formats.cells import heading, is_number, is_text, tidy
from warpdiff.formats.features import dialects
from warpdiff.formats.features.areas import UNDETECTED
from warpdiff.formats.features.dialects import Dialect
from warpdiff.formats.ion_columns import key
from warpdiff.formats.table_reader import HEADER_WITHIN
from warpdiff.formats.table_text import Reading, Rows

Head = list[list[str]]  # These are the cells of a table's first rows.


def read_head(reading: Reading) -> Head:
    rows = itertools.islice(reading.rows(), HEADER_WITHIN)
    return [[tidy(cell) for cell in cells] for _, cells in rows]


def rows_from(reading: Reading, place: int) -> Callable[[], Rows]:
    """Return a function that gives the rows from that place on."""
    return lambda: itertools.islice(reading.rows(), place, None)


def column(head: Head, place: int) -> list[str]:
    return [cells[place] if place < len(cells) else "" for cells in head]


def holds_words(cells: Sequence[str]) -> bool:
    """A stray word among numbers does not count. It is refused when the areas are read."""
    words = (cell for cell in cells if is_text(cell) and not UNDETECTED.fullmatch(cell))
    return any(words) and not any(map(is_number, cells))


def header_at(head: Head, place: int) -> list[str]:
    """R gives the column of row names no title, not even an empty one."""
    body = head[place + 1 :]
    width = len(head[place])
    is_shifted = all(len(cells) == width + 1 for cells in body) and any(column(body, width))
    return [""] * is_shifted + head[place]


def sheet_column(title: str, columns: Collection[str]) -> str:
    """Return the sheet's column that a title such as "Age (years)" stands for, or nothing.

    ``columns`` are the further ones that the sheet has.
    """
    if heading(title) in columns:
        return heading(title)
    return dialects.SHEET_COLUMNS.get(key(re.sub(r"\s[(\[].*[)\]]$", "", title)), "")


def find_fields(titles: Sequence[str], dialect: Dialect) -> tuple[dict[str, int], float | None]:
    """Return the place of each field among the ``titles``, and the unit of the times."""
    by_heading = {heading(title): title for title in titles}
    by_key = {key(title): title for title in titles}
    time = ion_columns.time_column(titles)
    chosen = {
        "id": next((by_key[name] for name in (*dialect.ids, *dialects.IDS) if name in by_key), ""),
        "name": next((by_heading[name] for name in dialect.names if name in by_heading), ""),
        "rt": time.title if time else "",
        "mz": ion_columns.column_of("mz", titles),
        "form": ion_columns.column_of("form", titles),
        "polarity": by_key.get("polarity", by_key.get("ionmode", "")),
    }
    if dialect is dialects.OWN:
        chosen["compound"] = by_heading["compound"]
    elif not chosen["name"]:
        chosen["name"] = ion_columns.column_of("name", [t for t in titles if t != chosen["id"]])
    for name, title in zip(("rt_start", "rt_end"), dialect.bounds, strict=False):
        chosen[name] = by_heading.get(title, "")
    fields = {name: titles.index(title) for name, title in chosen.items() if title}
    return fields, (time and time.seconds) or dialect.seconds
