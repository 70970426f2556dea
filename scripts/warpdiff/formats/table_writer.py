"""Writes tab-separated tables that a spreadsheet cannot mistake for formulas."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.formats.atomic import whole_file

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS = 1000  # whose text is held at once
Columns = Mapping[str, Any]  # each an array, a list or a series


def guarded(text: str) -> str:
    """With an apostrophe before it, if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_STARTS) else text


def _cell(value: Any, digits: int = 8) -> str:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.{digits}g}"
    return "" if value is None else str(value).lower()


def _cells(column: Any, digits: int) -> list[str]:
    kind = getattr(getattr(column, "dtype", None), "kind", None)
    if kind == "f":
        form = f"%.{digits}g"
        return ["" if math.isnan(value) else form % value for value in (column + 0.0).tolist()]
    if kind == "i":
        return list(map(str, column.tolist()))
    return [_cell(value, digits) for value in _plain(column)]


def write_table(path: Path, *parts: Columns, digits: int = 8, delimiter: str = "\t") -> None:
    """Write the rows of each part in turn, under the first part's column names."""
    names = list(parts[0])
    with whole_file(path) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
        writer.writerow(map(_cell, names))
        for part in parts:
            columns = [_sliceable(part[name]) for name in names]
            for start in range(0, max(map(len, columns), default=0), _ROWS):
                cells = [_cells(column[start : start + _ROWS], digits) for column in columns]
                writer.writerows(zip(*cells, strict=True))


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
