"""Reads tables of spectral counts and of known amounts."""

from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.tables.reader import Table, read_table


def _checked(table: Table, column: str, *names: str) -> list[float]:
    values = table.numbers(column, required=True)
    for row, value in enumerate(values):
        if value < 0:
            raise InputError(f"{table.where(row)}: {column} is below zero.")
        for name in names:
            if not table.text(name)[row]:
                raise InputError(f"{table.where(row)}: {name} is empty.")
    if not any(values):
        raise InputError(f"{table.path}: no {column} is above zero.")
    return values


def read_counts(path: Path) -> dict[str, list[str] | list[float]]:
    table = read_table(path, ["protein", "peptide", "count"])
    texts = {name: table.text(name) for name in ("protein", "peptide", "charge")}
    return {**texts, "count": _checked(table, "count", "protein", "peptide")}


def read_amounts(path: Path) -> dict[str, float]:
    table = read_table(path, ["protein", "amount"])
    amounts: dict[str, float] = {}
    for row, (name, amount) in enumerate(
        zip(table.text("protein"), _checked(table, "amount", "protein"), strict=True)
    ):
        if amounts.setdefault(name, amount) != amount:
            raise InputError(f'{table.where(row)}: "{name}" already has another amount.')
    return amounts
