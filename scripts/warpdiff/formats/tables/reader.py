"""The one reader of tables: sample sheets, truth, and the workflow's own results."""

import itertools
import logging
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from warpdiff.errors import InputError, suggestion
from warpdiff.formats.compressed import DAMAGED
from warpdiff.formats.tables.cells import Notation, is_number, is_text
from warpdiff.formats.tables.text import Reading, Rows, readings
from warpdiff.model.text import heading, tidy

_LOG = logging.getLogger(__name__)
HEADER_WITHIN = 50  # rows
MOST_ROWS = 50_000_000


@dataclass(frozen=True)
class Table:
    """Columns of text by their ``heading``. ``rows`` numbers each row as a spreadsheet would."""

    path: Path
    columns: dict[str, list[str]]
    titles: dict[str, str]
    rows: list[int]
    delimiter: str

    def __contains__(self, name: str) -> bool:
        return heading(name) in self.columns

    def where(self, row: int) -> str:
        return f"{self.path}, row {self.rows[row]}"

    def text(self, name: str) -> list[str]:
        """A column, or empty texts if there is none."""
        return self.columns.get(heading(name), [""] * len(self.rows))

    def numbers(self, name: str, required: bool = False) -> list[float]:
        """Return a column as numbers. A gap is NaN, unless a number is ``required``."""
        cells = self.text(name)
        notation = Notation.of(cells, self.delimiter)
        values = []
        for row, cell in enumerate(cells):
            try:
                values.append(notation.value(cell))
                if required and math.isnan(values[-1]):
                    raise InputError(f'is "{cell}", which is not a number.')
            except InputError as error:
                raise InputError(f"{self.where(row)}: {name} {error}") from None
        return values


@contextmanager
def reading_errors(path: Path) -> Iterator[None]:
    """Turn a failure to read ``path`` into an error that names it."""
    try:
        yield
    except DAMAGED as error:
        raise InputError(f"{path}: the gzip stream is damaged or cut short ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}.") from None


def read_table(
    path: Path, *layouts: Sequence[str], keep: Callable[[str], bool] | None = None
) -> Table:
    """Read the table whose header has all the columns of one of ``layouts``.

    An empty layout takes the first row of a tab-separated file. Titles and notes may stand above
    the header. Columns whose heading ``keep`` rejects are passed over.
    """
    with reading_errors(path):
        reading, header, rows = _find_header(path, layouts)
        return _gather(path, reading.delimiter, header, rows, keep)


def numeric_header(path: Path) -> list[str]:
    """The names in the row above the first that has two numbers, or a number and an NA."""
    for reading in readings(path):
        head = itertools.islice(reading.rows(), HEADER_WITHIN)
        for (_, above), (_, cells) in itertools.pairwise(head):
            values = [cell.strip() for cell in cells if cell.strip() and not is_text(cell.strip())]
            if len(values) > 1 and any(map(is_number, values)):
                if len(above) > 1 and not is_number(above[0].strip()):
                    return [name for name in above if name.strip()]
                break
    return []


def warn_of_other_sheets(path: Path, chosen: Reading, fitting: Sequence[Reading]) -> None:
    """Say which sheet of a workbook is read, if others hold such a table too."""
    others = [each.sheet for each in fitting if each.sheet != chosen.sheet]
    if others:
        _LOG.warning(
            '%s: only the sheet "%s" is read, though "%s" holds such a table too. If that is the '
            "right one, move it to the front.",
            path,
            chosen.sheet,
            others[0],
        )


def _find_header(path: Path, layouts: Sequence[Sequence[str]]) -> tuple[Reading, list[str], Rows]:
    # Each row that might be the header, with its misfit. The least is best.
    options = []
    for number, reading in enumerate(readings(path)[: None if any(layouts) else 1]):
        sheet = number if reading.sheet else 0
        for place, (_, cells) in enumerate(itertools.islice(reading.rows(), HEADER_WITHIN)):
            names = {heading(cell) for cell in cells}
            for layout in layouts:
                lacking = [name for name in layout if heading(name) not in names]
                fit = (bool(lacking), len(lacking) - len(layout), sheet, place, -len(names))
                options.append((fit, reading, cells, lacking))
    if not options:
        raise InputError(f"{path}: the table is empty.")
    (*_, place, _), reading, header, lacking = min(options, key=lambda option: option[0])
    if lacking:
        hints = (suggestion(cell, [name]) and (cell, name) for name in lacking for cell in header)
        cure = "".join(f' Did you mean "{h[1]}" for "{h[0].strip()}"?' for h in hints if h)
        raise InputError(
            f"{path}: no column named {', '.join(map(repr, lacking))}.{cure}".replace("'", '"')
        )
    warn_of_other_sheets(path, reading, [option[1] for option in options if not option[3]])
    return reading, header, itertools.islice(reading.rows(), place + 1, None)


def _gather(
    path: Path, delimiter: str, header: list[str], rows: Rows, keep: Callable[[str], bool] | None
) -> Table:
    places: dict[str, int] = {}
    for place, title in enumerate(header):
        name = heading(title)
        if name and (keep is None or keep(name)):
            # An SDRF file may repeat any column of the form "characteristics[...]".
            while name in places and re.search(r"\]'*$", name) and "source name" in places:
                name += "'"
            if name in places:
                raise InputError(f'{path}: two columns are named "{tidy(title)}".')
            places[name] = place
    columns: dict[str, list[str]] = {name: [] for name in places}
    numbers = []
    for number, cells in rows:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"{path}, row {number}: {len(cells)} cells under {len(header)} column names. "
                "Put quotes around any cell that holds the separator."
            )
        numbers.append(number)
        if len(numbers) > MOST_ROWS:
            raise InputError(f"{path}: a table may have at most {MOST_ROWS:,} rows.")
        for name, place in places.items():
            columns[name].append(tidy(cells[place]) if place < len(cells) else "")
    titles = {name: tidy(header[place]) for name, place in places.items()}
    return Table(path, columns, titles, numbers, delimiter)
