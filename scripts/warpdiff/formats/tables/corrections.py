"""Reads the table of the user's decisions about peaks and names."""

from math import isnan
from pathlib import Path
from typing import NamedTuple

from warpdiff.errors import InputError, raise_all
from warpdiff.formats.tables.ion_columns import polarity_sign
from warpdiff.formats.tables.reader import read_table

_YES, _NO = {"yes", "y", "true", "x", "1"}, {"", "no", "n", "false", "0"}
_COLUMNS = ("mz", "rt", "feature", "polarity", "reject", "name", "rt_start", "rt_end", "note")


class Correction(NamedTuple):
    """One row, which stands ``where`` in its file.

    It is about the peak at ``mz`` and the common time ``rt``, or a table's ``feature``, in runs of
    a ``polarity`` or, if that is 0, in any. Times are in seconds, and absent numbers are NaN.
    """

    where: str
    mz: float
    rt: float
    feature: str
    polarity: int
    is_rejected: bool
    name: str
    rt_start: float
    rt_end: float
    note: str


def read_corrections(path: Path) -> list[Correction]:
    """Return each row, or raise one error that lists every mistake."""
    table = read_table(path, ["mz", "rt"], ["feature"])
    if unknown := [title for name, title in table.titles.items() if name not in _COLUMNS]:
        raise InputError(f'{path}: the column "{unknown[0]}" is not one of {", ".join(_COLUMNS)}.')
    numbers = zip(*map(table.numbers, ("mz", "rt", "rt_start", "rt_end")), strict=True)
    texts = zip(*map(table.text, ("feature", "polarity", "reject", "name", "note")), strict=True)
    rows, problems = [], []
    for row, ((mz, rt, start, end), cells) in enumerate(zip(numbers, texts, strict=True)):
        feature, polarity, reject, name, note = cells
        where, is_rejected = table.where(row), reject.casefold() in _YES
        if not feature and isnan(mz + rt):
            problems.append(f"{where}: it needs mz and rt, or the feature of an imported table.")
        if reject.casefold() not in _YES | _NO:
            problems.append(f'{where}: reject is "{reject}". Write yes, or leave it empty.')
        elif not (isnan(start) and isnan(end)) and not start < end:
            problems.append(f"{where}: a window needs an rt_start, and an rt_end after it.")
        elif not (is_rejected or name or start < end):
            problems.append(f"{where}: it changes nothing. Give reject, name, or a window.")
        sign = polarity_sign(polarity)
        rows.append(Correction(where, mz, rt, feature, sign, is_rejected, name, start, end, note))
    raise_all(problems)
    return rows
