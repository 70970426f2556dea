"""Gives each level and each number of the sample sheet one spelling."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from warpdiff.formats.tables.cells import is_missing, is_text, label_key, parse_number
from warpdiff.formats.tables.reader import Table
from warpdiff.model.text import heading

_LOG = logging.getLogger(__name__)
_GROUPINGS = ("subject", "pair", "batch")


def with_one_spelling(table: Table, named_columns: Iterable[str]) -> Table:
    """Return the sheet with plain cells in the columns that a model or a normalisation uses."""
    columns = dict(table.columns)
    for name in dict.fromkeys(map(heading, (*_GROUPINGS, "order", *named_columns))):
        if name not in columns:
            continue
        if name in _GROUPINGS:
            columns[name] = _one_spelling(table, name, _without_gaps(table, name))
        elif not any(map(is_text, columns[name])):
            columns[name] = _plain_numbers(table, name)
        elif name != "class":  # Classes that are spelled alike are refused.
            columns[name] = _one_spelling(table, name, columns[name])
    return replace(table, columns=columns)


def _without_gaps(table: Table, name: str) -> list[str]:
    """Return the column with NA left empty, because runs do not belong together by lacking it."""
    cells = table.text(name)
    gaps = [row for row, cell in enumerate(cells) if cell and is_missing(cell)]
    if len(gaps) > 1:
        _LOG.warning(
            '%s: the %s "%s" counts as not given, here and in %d more rows. If it is a name, '
            "choose another.",
            table.where(gaps[0]),
            name,
            cells[gaps[0]],
            len(gaps) - 1,
        )
    return ["" if is_missing(cell) else cell for cell in cells]


def _one_spelling(table: Table, name: str, cells: list[str]) -> list[str]:
    """Return each label as it is first spelled, and warn of the other spellings."""
    first: dict[str, str] = {}
    plain = [first.setdefault(label_key(cell), cell) for cell in cells]
    changed = [row for row, cell in enumerate(cells) if cell != plain[row]]
    if changed:
        row = changed[0]
        _LOG.warning(
            '%s: the %s "%s" is read as "%s"%s. If they are not the same, give them clearly '
            "different names.",
            table.where(row),
            name,
            cells[row],
            plain[row],
            f", and so are {len(changed) - 1} more cells like it" if changed[1:] else "",
        )
    return plain


def _plain_numbers(table: Table, name: str) -> list[str]:
    """Return each number as it is first written, unless that has a thousands mark."""
    first: dict[float, str] = {}
    plain = []
    for cell, value in zip(table.text(name), table.numbers(name), strict=True):
        written = cell if is_missing(cell) or parse_number(cell) == value else f"{value:.15g}"
        plain.append(first.setdefault(value, written) if not is_missing(cell) else cell)
    return plain
