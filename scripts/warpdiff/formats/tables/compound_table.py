"""Reads a table of known compounds: a library of the user's own, or internal standards."""

from collections.abc import Iterator
from math import nan
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.tables import ion_columns
from warpdiff.formats.tables.cells import is_missing, is_summary, is_text
from warpdiff.formats.tables.reader import Table, read_table
from warpdiff.model.identifiers import DATABASES, SYNONYM_KEYS, identifiers_in
from warpdiff.model.library import Entry

_NAMES = ("name", "compound name", "compound", "metabolite name", "metabolite", "identity")
_MASSES = (
    *("mz", "m/z", "precursor m/z", "precursor_mz", "precursormz", "mass [m/z]"),
    *("formula", "molecular formula", "mass", "exact mass", "monoisotopic mass", "neutral mass"),
)


def retention_times(table: Table) -> list[float]:
    """Return the table's times in seconds, which a title without a unit stands for, or NaN."""
    column = ion_columns.time_column(table.titles.values())
    if column is not None:
        return [time * (column.seconds or 1) for time in table.numbers(column.title)]
    try:
        ion_columns.check_no_time(table.titles.values())
    except InputError as error:
        raise InputError(f"{table.path}: {error}.") from None
    return [nan] * len(table.rows)


def read_compounds(path: Path) -> Iterator[Entry]:
    """Yield each row. A table is the user's own, so its times bind and its mistakes are errors."""
    table = read_table(path, *([title] for title in _NAMES))
    if not any(ion_columns.column_of(field, table.columns) for field in ("formula", "mass", "mz")):
        raise InputError(f'{path}: a library needs rows with a "formula", a "mass" or an "mz".')
    for row, entry in _entries(table):
        if not entry.name or not entry.has_mass:
            raise InputError(
                f"{table.where(row)}: it needs a name, and a formula, a mass or an m/z."
            )
        yield entry


def read_standards(path: Path) -> list[Entry]:
    """Return the internal standards. One without a mass is sought by name in a feature table."""
    table = read_table(path, *([title] for title in (*_MASSES, *_NAMES)))
    entries = dict(_entries(table))
    for row, entry in entries.items():
        if not (entry.name or entry.has_mass):
            raise InputError(f"{table.where(row)}: it needs an m/z, a formula, a mass or a name.")
    return list(entries.values())


def _entries(table: Table) -> Iterator[tuple[int, Entry]]:
    """Yield each compound with the number of its row."""
    if not table.rows:
        raise InputError(f"{table.path}: the table lists no compounds.")
    column = {field: ion_columns.column_of(field, table.columns) for field in ion_columns.KEYS}
    texts = (table.text(column[field]) for field in ("name", "formula", "form", "polarity"))
    numbers = table.numbers(column["mass"]), table.numbers(column["mz"]), retention_times(table)
    set_cells = [table.text(title) for title in ion_columns.set_columns(table.columns)]
    keyed = {ion_columns.key(title): title for title in table.columns}
    others = {k: table.text(t) for k, t in keyed.items() if k in DATABASES or k in SYNONYM_KEYS}
    for row, cells in enumerate(zip(*texts, *numbers, strict=True)):
        name, formula, form, polarity, mass, mz, rt = cells
        if is_summary(name):
            continue
        sign = ion_columns.polarity_sign(polarity)
        sets = ";".join(ion_columns.set_names(*(cells[row] for cells in set_cells)))
        entry = Entry(name, mass=mass, mz=mz, polarity=sign, rt=rt, is_local=True, sets=sets)
        own = {key: column[row] for key, column in others.items()}
        synonyms = ion_columns.set_names(
            *(own.get(key, "").replace("|", ";") for key in SYNONYM_KEYS)
        )
        entry = entry._replace(identifiers=identifiers_in(own), synonyms=";".join(synonyms))
        try:
            if not sign and is_text(polarity) and polarity.casefold() != "both":
                raise InputError(f'the polarity "{polarity}" is neither positive nor negative')
            entry = entry if is_missing(form) else entry.with_form(form)
            entry = entry if is_missing(formula) else entry.with_formula(formula)
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}.") from None
        yield row, entry.completed()
