"""The terms in which each file of ``programs`` describes one program's tables."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Literal, NamedTuple

from warpdiff.errors import InputError
from warpdiff.formats.features.layout import Layout, Rule, Texts
from warpdiff.formats.tables.cells import parse_number
from warpdiff.formats.tables.ion_columns import key
from warpdiff.formats.tables.text import Reading

Head = list[list[str]]  # These are the cells of a table's first rows.
# Excel writes true in its own language.
_YES = ("+", "1", "true", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant")
IN_CHANNELS = (
    "has several labelled channels in a run. Give the table with a column for each channel."
)
_NOTHING: Mapping[str, str] = MappingProxyType({})


class Sheet(NamedTuple):
    """The loose names of the sheet's ``samples``, and the headings of its further ``columns``."""

    samples: set[str]
    columns: Collection[str]


class Dialect(NamedTuple):
    """One layout of the program ``kind``. A table has it if a row has all the titles in ``marks``.

    Wherever a title is given, others may follow it after a bar, and the first that the table has
    counts. Titles match without regard to case, spaces or punctuation.

    Attributes:
        columns: The title of each field that ``Layout`` lists. An empty one means that the table
            has none. Fields of other names are for ``finish``.
        areas: Patterns for the titles of areas, best first, in which a space stands for any
            punctuation. The first group is the run, and named ones are columns of the sheet. In a
            long table they are plain titles.
        after: Without ``areas``, the runs follow the last of these titles.
        run: The title of the runs' names, if the table is long: a row for each feature and run.
        described: The titles in a long table of the sheet's columns.
        keys: Rows that agree in these fields are one. If their areas are among the ``parts``
            they are summed, and otherwise they repeat one total.
        rows_are: What a row stands for.
        seconds: The unit of the times.
        scale: The base of the areas, if they are logs.
        left_out: Which rows are not read.
        fits: A further check that a table has this layout.
        finish: Derives fields from the others.
        layout: Finds the layout, where the attributes cannot describe it.
    """

    kind: str
    marks: tuple[str, ...]
    columns: Mapping[str, str] = _NOTHING
    areas: tuple[str, ...] = ()
    after: str = ""
    run: str = ""
    described: Mapping[str, str] = _NOTHING
    keys: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    rows_are: Literal["features", "peptides", "proteins"] = "features"
    seconds: float | None = None
    scale: str | None = None
    left_out: tuple[Rule, ...] = ()
    fits: Callable[["Found"], bool] | None = None
    finish: Callable[[Texts], None] | None = None
    layout: Callable[["Found", Sheet], Layout] | None = None


class Found(NamedTuple):
    """The ``reading`` of a file in whose ``head`` the row at ``place`` is a ``dialect``'s header.

    ``others`` are all the ways to read the file, such as a workbook's sheets.
    """

    path: Path
    reading: Reading
    head: Head
    place: int
    dialect: Dialect
    others: Sequence[Reading] = ()

    @property
    def header(self) -> list[str]:
        """The titles. R gives the column of row names none, not even an empty one."""
        width = len(self.head[self.place])
        body = self.body
        wider = sum(len(cells) == width + 1 for cells in body)
        is_shifted = 2 * wider > len(body) and any(column(body, width))
        return [""] * is_shifted + self.head[self.place]

    @property
    def body(self) -> Head:
        """The first rows below the header."""
        return self.head[self.place + 1 :]

    def cells(self, titles: str) -> list[str]:
        """Return the first cells under one of these ``titles``, or none if there is no such."""
        place = place_of(titles, self.header)
        return [] if place is None else column(self.body, place)


PLAIN = Dialect("plain", (), {"rt_start": "rt_start", "rt_end": "rt_end"})


def column(head: Head, place: int) -> list[str]:
    """Return the cells at one place of some rows."""
    return [cells[place] if place < len(cells) else "" for cells in head]


def place_of(titles: str, header: Sequence[str]) -> int | None:
    """Return the place in a ``header`` of the first of the ``titles``, which stand between bars.

    The last may begin with a star, which stands for any start.
    """
    keys = [key(title) for title in header]
    for title in filter(key, titles.split("|")):
        if title.startswith("*"):
            keys = [own[-len(key(title)) :] for own in keys]
        if key(title) in keys:
            return keys.index(key(title))
    return None


def refused(kind: str, marks: tuple[str, ...], why: str) -> Dialect:
    """Return the dialect of a table that would be misread. ``why`` gives the cause and the cure."""

    def layout(found: Found, _: Sheet) -> Layout:
        raise InputError(f"{found.path}: this table of {kind} is not read, as it {why}")

    return Dialect(kind, marks, layout=layout)


def varies(titles: str) -> Callable[[Found], bool]:
    """Return a check of whether the first rows differ under one of these ``titles``."""
    return lambda found: len(set(found.cells(titles)) - {""}) > 1


def is_marked(cell: str) -> bool:
    """Return whether a cell has one of the usual marks for yes."""
    return cell.casefold() in _YES


def above(limit: float) -> Callable[[str], bool]:
    """Return a check of whether a cell holds a number above the ``limit``."""
    return lambda cell: (parse_number(cell) or 0) > limit


def is_nested(cell: str) -> bool:
    """Return whether a row is of a sub-table in Thermo's exports, by its cell under Checked."""
    return cell.casefold() in ("", "tags", "checked")
