"""Writes tab-separated tables that a spreadsheet cannot mistake for formulas."""

import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.formats.atomic import whole_file
from warpdiff.model.text import FORMULA_STARTS

_CELLS = 200_000  # The text of so many cells is held at once.
Columns = Mapping[str, Any]  # each an array, a list or a series


def guarded(text: str) -> str:
    """Return the text, after an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_STARTS) else text


def _cell(value: Any, digits: int = 8) -> str:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.{digits}g}"
    return "" if value is None else str(value).lower()


def _quoted(text: str, delimiter: str) -> str:
    if delimiter in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def _formatted(column: Any, digits: int, delimiter: str) -> tuple[str, list[Any]]:
    """Return a column's part of a row's format, and the values to put into it."""
    kind = getattr(getattr(column, "dtype", None), "kind", None)
    if kind == "i":
        return "%d", column.tolist()
    if kind == "f":
        form = f"%.{digits}g"
        values = (column + 0.0).tolist()
        if not np.isnan(column).any():
            return form, values
        return "%s", [form % value if value == value else "" for value in values]
    cell = functools.lru_cache(None, typed=True)(lambda v: _quoted(_cell(v, digits), delimiter))
    return "%s", list(map(cell, _plain(column)))


def write_table(path: Path, *parts: Columns, digits: int = 8, delimiter: str = "\t") -> None:
    """Write the rows of each part in turn, under the first part's column names."""
    names = list(parts[0])
    with whole_file(path) as file:
        header = delimiter.join(_quoted(_cell(name), delimiter) for name in names)
        file.write(f"{header}\n".encode())
        for part in parts:
            columns = [_sliceable(part[name]) for name in names]
            step = _CELLS // max(len(names), 1) + 1
            for start in range(0, max(map(len, columns), default=0), step):
                cells = [
                    _formatted(each[start : start + step], digits, delimiter) for each in columns
                ]
                # One format for the whole row is several times faster than one for each cell.
                form = delimiter.join(form for form, _ in cells)
                rows = zip(*(values for _, values in cells), strict=True)
                # A row of one empty cell must not look like a blank line.
                file.write("".join([(form % row or '""') + "\n" for row in rows]).encode())


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write rows that may each lack some of the columns."""
    names = dict.fromkeys(name for row in rows for name in row)
    write_table(path, {name: [row.get(name) for row in rows] for name in names})


def _sliceable(column: Any) -> Any:
    return column if isinstance(column, np.ndarray) else _plain(column)


def _plain(column: Any) -> list[Any]:
    """Python's own values in place of NumPy's."""
    if hasattr(column, "tolist"):
        return list(column.tolist())
    return [value.item() if hasattr(value, "item") else value for value in column]
