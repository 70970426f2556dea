"""The one reader of tables: sample sheets, truth, and the workflow's own results."""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from warpdiff.errors import InputError, suggestion
from warpdiff.formats.compressed import DAMAGED
from warpdiff.formats.table_text import DELIMITERS, Rows, row_reader
from warpdiff.formats.table_writer import FORMULA_STARTS

_HEADER_WITHIN = 50  # rows
MOST_ROWS = 50_000_000
_MISSING = {"", "na", "n/a", "nan", "#n/a", "null"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def heading(name: str) -> str:
    """A column name without regard to letter case or stray spaces."""
    return " ".join(_text(name).casefold().split())


def parse_number(cell: str) -> float | None:
    """A finite number with a decimal point or comma, or None."""
    plain = cell.replace(",", ".").replace("\u2212", "-")
    return value if _NUMBER.fullmatch(plain) and math.isfinite(value := float(plain)) else None


def _text(cell: str) -> str:
    """Trimmed, in one Unicode form, and less the apostrophe that guards against formulas."""
    cell = cell.strip()
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.strip("\ufeff\u200b").strip())
    guarded = cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS)
    return cell[1:] if guarded else cell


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
        """A column as numbers, with a decimal point or comma.

        Empty cells are NaN unless ``required``.
        """
        cells = self.text(name)
        commas = [row for row, cell in enumerate(cells) if "," in cell]
        if commas and self.delimiter != ";" and all(_GROUPED.fullmatch(cells[r]) for r in commas):
            raise InputError(
                f'{self.where(commas[0])}: the comma in {name} "{cells[commas[0]]}" may mark '
                "decimals or thousands. Write a decimal point, and no thousands mark."
            )
        if (
            commas
            and (dotted := next((r for r, c in enumerate(cells) if "." in c), None)) is not None
        ):
            raise InputError(
                f'{self.where(dotted)}: {name} has both points and commas ("{cells[dotted]}", '
                f'"{cells[commas[0]]}"). Write a decimal point, and no thousands mark.'
            )
        values = []
        for row, cell in enumerate(cells):
            if (value := parse_number(cell)) is not None:
                values.append(value)
            elif cell.casefold() in _MISSING and not required:
                values.append(math.nan)
            else:
                raise InputError(f'{self.where(row)}: {name} is "{cell}", which is not a number.')
        return values


def read_table(
    path: Path, *layouts: Sequence[str], keep: Callable[[str], bool] | None = None
) -> Table:
    """Read the table whose header has all the columns of one of ``layouts``.

    An empty layout takes the first row of a tab-separated file. Titles and notes may stand above
    the header. Columns whose heading ``keep`` rejects are passed over.
    """
    try:
        delimiter, header, rows = _find_header(path, layouts)
        return _gather(path, delimiter, header, rows, keep)
    except DAMAGED as error:
        raise InputError(f"{path}: the gzip stream is damaged or cut short ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}.") from None


def numeric_header(path: Path) -> list[str]:
    """The names in the row above the first that has two numbers, or a number and an NA."""
    reader = row_reader(path)
    for delimiter in DELIMITERS:
        for (_, above), (_, cells) in itertools.pairwise(
            itertools.islice(reader(delimiter), _HEADER_WITHIN)
        ):
            values = [cell.strip() for cell in cells if cell.strip() and not is_text(cell.strip())]
            if len(values) > 1 and any(parse_number(cell) is not None for cell in values):
                if len(above) > 1 and parse_number(above[0].strip()) is None:
                    return [name for name in above if name.strip()]
                break
    return []


def is_text(cell: str) -> bool:
    """Whether it is neither a number nor missing."""
    return parse_number(cell) is None and cell.casefold() not in _MISSING


def _find_header(path: Path, layouts: Sequence[Sequence[str]]) -> tuple[str, list[str], Rows]:
    reader = row_reader(path)
    # Each row that might be the header: (columns lacking, place, fewer cells, ...). Least is best.
    options = []
    for delimiter in DELIMITERS if any(layouts) else DELIMITERS[:1]:
        for place, (_, cells) in enumerate(itertools.islice(reader(delimiter), _HEADER_WITHIN)):
            names = {heading(cell) for cell in cells}
            for layout in layouts:
                lacking = [name for name in layout if heading(name) not in names]
                fit = (bool(lacking), len(lacking) - len(layout), place, -len(names))
                options.append((fit, delimiter, cells, lacking))
    if not options:
        raise InputError(f"{path}: the table is empty.")
    (_, _, place, _), delimiter, header, lacking = min(options, key=lambda option: option[0])
    if lacking:
        hints = (suggestion(cell, [name]) and (cell, name) for name in lacking for cell in header)
        cure = "".join(f' Did you mean "{h[1]}" for "{h[0].strip()}"?' for h in hints if h)
        raise InputError(
            f"{path}: no column named {', '.join(map(repr, lacking))}.{cure}".replace("'", '"')
        )
    return delimiter, header, itertools.islice(reader(delimiter), place + 1, None)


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
                raise InputError(f'{path}: two columns are named "{_text(title)}".')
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
            columns[name].append(_text(cells[place]) if place < len(cells) else "")
    titles = {name: _text(header[place]) for name, place in places.items()}
    return Table(path, columns, titles, numbers, delimiter)
