"""Reads libraries of known compounds: MSP, MGF, or a table."""

import functools
import io
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from math import isfinite, isnan, nan
from pathlib import Path

import numpy as np

from warpdiff.chemistry import parse_form, parse_formula
from warpdiff.errors import InputError
from warpdiff.formats.compressed import DAMAGED, open_plain
from warpdiff.formats.table_reader import Table, parse_number, read_table
from warpdiff.library import Entry

_LOG = logging.getLogger(__name__)
# Each field's keys, best first, in lower case and without spaces or marks.
_KEYS = {
    "name": ("name", "compoundname", "compound", "title"),
    "formula": ("formula", "molecularformula", "chemicalformula"),
    "mass": ("monoisotopicmass", "neutralmass", "exactmass", "mass"),
    "mz": ("precursormz", "pepmass", "mz"),
    "form": ("precursortype", "adduct", "form"),
    "polarity": ("ionmode", "polarity", "charge"),
    "seconds": ("rtinseconds", "rts", "rtsec"),
    "minutes": ("rtmin", "rtinminutes", "retentiontimemin"),
    "time": ("retentiontime", "rt"),
}
_FIELD = re.compile(r"([A-Za-z][^:=]{0,60})[:=](.*)")
_ABSENT = {"", "n/a", "na", "null", "none", "unknown"}
_Record = tuple[dict[str, str], list[tuple[float, float]]]


@functools.lru_cache(1000)
def _key(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.casefold())


def read_library(path: Path) -> list[Entry]:
    try:
        with open_plain(path) as file:
            head = file.read(1 << 16)
            file.seek(0)
            encoding = "utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
            text = head.decode(encoding, "replace")
            if not re.search(r"^\s*(BEGIN IONS|(Name|Num ?Peaks) ?:)", text, re.I | re.M):
                return _from_table(path)
            lines = map(_mended, io.TextIOWrapper(file, encoding, "surrogateescape"))
            found = [_from_record(*record) for record in _records(path, lines)]
    except (*DAMAGED, UnicodeError) as error:
        raise InputError(f"{path}: the file is damaged or cut short ({error}).") from None
    entries = [each for each in found if each.name and not isnan(np.fmin(each.mass, each.mz))]
    if not entries:
        raise InputError(f"{path}: no entry has a name and a formula, a mass or a precursor.")
    if lacking := len(found) - len(entries):
        _LOG.warning("%s: %d entries lack a name or a mass, and are left out.", path, lacking)
    return entries


def _mended(line: str) -> str:
    """Older libraries are in Windows-1252."""
    if line.isascii() or not re.search("[\udc80-\udcff]", line):
        return line.strip()
    return line.encode("utf-8", "surrogateescape").decode("cp1252", "replace").strip()


def _records(path: Path, lines: Iterable[str]) -> Iterator[_Record]:
    """MSP and MGF both list keys with values, and then peaks."""
    fields: dict[str, str] = {}
    peaks: list[tuple[float, float]] = []
    is_open = False

    def ended(number: int) -> Iterator[_Record]:
        if len(peaks) < (parse_number(fields.get("numpeaks", "")) or 0):
            raise InputError(f"{path}, line {number}: an entry has fewer peaks than it declares.")
        if peaks or "name" in fields:
            yield fields, peaks

    number = 0
    for number, line in enumerate(lines, 1):
        if line[:1].isdigit() or line[:1] in ("(", "."):
            peaks += _peaks(line, f"{path}, line {number}")
            continue
        field, mark = _FIELD.fullmatch(line), line.upper() in ("BEGIN IONS", "END IONS")
        repeats = field and _key(field[1]) == "name" and "name" in fields
        if mark or (not is_open and (repeats or (not line and (peaks or "numpeaks" in fields)))):
            yield from ended(number)
            fields, peaks, is_open = {}, [], line.upper() == "BEGIN IONS"
        if field:
            fields.setdefault(_key(field[1]), field[2].strip())
    if is_open:
        raise InputError(f"{path}: it is cut short, as its last entry has no END IONS.")
    yield from ended(number)


def _peaks(line: str, place: str) -> list[tuple[float, float]]:
    """One pair with any remark, or several parted by semicolons or brackets."""
    parts = [part.split() for part in re.split(r"[;)]", re.sub(r'".*?"|[(,:]', " ", line))]
    try:
        pairs = [(float(p[0]), float(p[1])) for p in parts if p and p[0][0] in "0123456789."]
    except (ValueError, IndexError):
        raise InputError(f'{place}: "{line[:40]}" is not an m/z and an intensity.') from None
    return [pair for pair in pairs if 0 < pair[0] < 1e30 and 0 < pair[1] < 1e30]


def _from_record(fields: Mapping[str, str], peaks: list[tuple[float, float]]) -> Entry:
    """Public libraries are untidy, so a field that makes no sense counts as absent."""
    values = {
        field: next((v for k in keys if (v := fields.get(k, "")).casefold() not in _ABSENT), "")
        for field, keys in _KEYS.items()
    }
    mass, mz, seconds, minutes, time = (
        parse_number(next(iter(values[field].split()), "")) or nan
        for field in ("mass", "mz", "seconds", "minutes", "time")
    )
    time *= 1 if re.search(r"\ds|\bs(ec)?", values["time"]) else 60
    rt = next((t for t in (seconds, 60 * minutes, time) if t > 0), nan)
    entry = Entry(values["name"], mass=mass, mz=mz, polarity=_sign(values["polarity"]), rt=rt)
    with suppress(InputError):
        entry = _with_formula(entry, values["formula"])
    with suppress(InputError):
        entry = _with_form(entry, values["form"])
    return entry._replace(peaks=np.array(sorted(peaks), np.float32).reshape(-1, 2))


def _sign(text: str) -> int:
    text = text.casefold()
    return -1 if text.startswith("n") or "-" in text else int(text.startswith("p") or "+" in text)


def _with_formula(entry: Entry, text: str) -> Entry:
    """A formula with a charge, as choline has, is an ion as it stands."""
    if text.casefold() in _ABSENT:
        return entry
    formula = parse_formula(text)
    mass, charge = formula.monoisotopic_mass, formula.charge
    if not charge:
        return entry._replace(formula=formula.formula, mass=mass)
    form = f"[M]{str(abs(charge)) * (abs(charge) > 1)}{'+-'[charge < 0]}"
    ion = entry._replace(mz=mass / abs(charge), form=form, polarity=int(np.sign(charge)))
    return ion._replace(formula=formula.formula, mass=nan)


def _with_form(entry: Entry, text: str) -> Entry:
    if text.casefold() in _ABSENT or entry.form:
        return entry
    form = parse_form(text, entry.polarity or (-1 if "M-H" in text else 1))
    mass = form.mass(entry.mz) if isnan(entry.mass) else entry.mass
    mz = form.mz(mass) if isnan(entry.mz) else entry.mz
    return entry._replace(mass=mass, mz=mz, form=form.name, polarity=form.polarity)


def _from_table(path: Path) -> list[Entry]:
    """A table is the user's own, so its times bind and its mistakes are errors."""
    table = read_table(path, ["name"], ["compound name"], ["compound"])
    titles = {_key(name): name for name in table.columns}
    column = {f: next((titles[k] for k in keys if k in titles), "") for f, keys in _KEYS.items()}
    if not table.rows or not any(column[field] for field in ("formula", "mass", "mz")):
        raise InputError(f'{path}: a library needs rows with a "formula", a "mass" or an "mz".')
    numbers = [table.numbers(column[f]) for f in ("mass", "mz", "seconds", "minutes", "time")]
    return [
        _from_row(table, column, row, *own) for row, own in enumerate(zip(*numbers, strict=True))
    ]


def _from_row(table: Table, column: Mapping[str, str], row: int, *numbers: float) -> Entry:
    mass, mz, seconds, minutes, time = numbers
    cells = {field: table.text(name)[row] if name else "" for field, name in column.items()}
    rt = next(filter(isfinite, (seconds, 60 * minutes, time)), nan)
    entry = Entry(cells["name"], "", mass, mz, "", _sign(cells["polarity"]), rt, True)
    try:
        entry = _with_form(_with_formula(entry, cells["formula"]), cells["form"])
        if not entry.name or not np.fmin(entry.mass, entry.mz) > 0:
            raise InputError("it needs a name, and a formula, a mass or an m/z")
    except InputError as error:
        raise InputError(f"{table.where(row)}: {error}.") from None
    return entry
