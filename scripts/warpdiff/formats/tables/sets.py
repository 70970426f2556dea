"""Reads sets of compounds or proteins, such as pathways: a GMT file, or a table."""

import io
from collections.abc import Iterator
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.compressed import open_plain
from warpdiff.formats.tables import ion_columns
from warpdiff.formats.tables.reader import read_table, reading_errors
from warpdiff.formats.tables.text import encoding_of
from warpdiff.model.identifiers import DATABASES

_MEMBERS = ("name", "member", "compound", "compound name", "metabolite", "protein", "feature")
_DATABASE_TITLES = [
    f"{name}{end}" for name in ("hmdb", "kegg", "chebi", "pubchem") for end in ("", " id", "_id")
]


def read_sets(path: Path) -> list[tuple[str, str]]:
    """Return the name of a set and the name of a member, for each membership.

    Members in a column that names a database get its prefix, and those under "feature" that word.
    """
    is_gmt = ".gmt" in [suffix.casefold() for suffix in path.suffixes]
    pairs = list(_from_gmt(path) if is_gmt else _from_table(path))
    if not pairs:
        raise InputError(
            f'{path}: no set has a member. Give a table with the columns "set" and "name", or a '
            "file that ends in .gmt, with a set, a description and its members between tabs."
        )
    return pairs


def _from_gmt(path: Path) -> Iterator[tuple[str, str]]:
    with reading_errors(path), open_plain(path) as file:
        encoding = encoding_of(path, file.read(4096))
        file.seek(0)
        for line in io.TextIOWrapper(file, encoding, "replace"):
            name, *cells = (cell.strip().strip('"') for cell in line.split("\t"))
            yield from ((name, member) for member in cells[1:] if name and member)


def _from_table(path: Path) -> Iterator[tuple[str, str]]:
    table = read_table(path, *([title] for title in (*_MEMBERS, *_DATABASE_TITLES)))
    column = next(title for title in (*_MEMBERS, *_DATABASE_TITLES) if title in table)
    prefix = "feature" if column == "feature" else DATABASES.get(ion_columns.key(column))
    members = [
        f"{prefix}:{cell}" if prefix and cell.isdigit() else cell for cell in table.text(column)
    ]
    for title in ion_columns.set_columns(table.columns):
        for cell, member in zip(table.text(title), members, strict=True):
            yield from ((name, member) for name in ion_columns.set_names(cell) if member)
