"""Reads libraries of known compounds: MSP, MGF, or a table."""

import io
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from math import nan
from pathlib import Path

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.compressed import DAMAGED, open_plain
from warpdiff.formats.tables import ion_columns
from warpdiff.formats.tables.cells import is_missing, parse_number
from warpdiff.formats.tables.compound_table import read_compounds
from warpdiff.model.identifiers import SYNONYM_KEYS, identifiers_in
from warpdiff.model.library import Entry

_LOG = logging.getLogger(__name__)
_FIELD = re.compile(r"([A-Za-z][^:=]{0,60})[:=](.*)")
_PAIR = re.compile(r"([\d.]+(?:[eE][+-]?\d+)?)[\s,:]+([\d.]+(?:[eE][+-]?\d+)?)", re.ASCII)
_COMMA_PAIR = re.compile(r"\d+(,\d+)?[ \t]+\d+(,\d+)?", re.ASCII)
_NAME_AND_FORM = re.compile(r"(.*\S)\s+(\[?\d?M(?:[+-]\w+)+\]?\d?[+-]?|\[M\]\d?[+-]|M\+)")
_LONGEST_RUN = 300  # An entry's time is in minutes, unless it says otherwise or is above this.


@dataclass
class _Record:
    """An entry as its file has it, from the ``line`` of that number on.

    ``fields`` are by their keys, and ``peaks`` has each m/z followed by its intensity. ``damage``
    says what is wrong with the entry, if anything is.
    """

    line: int
    fields: dict[str, str] = field(default_factory=dict)
    peaks: list[float] = field(default_factory=list)
    damage: str = ""

    @property
    def declared_peaks(self) -> float:
        return parse_number(self.fields.get("numpeaks", "")) or 0

    def text(self, name: str) -> str:
        """Return a field of ``ion_columns.KEYS``, or nothing."""
        for key in ion_columns.KEYS[name]:
            value = self.fields.get(key)
            if value and (name == "name" or not is_missing(value)):
                return value
        return ""


def read_library(path: Path) -> list[Entry]:
    """Return all entries of the file. Damaged ones are left out, with a warning."""
    return list(library_entries(path))


def library_entries(path: Path) -> Iterator[Entry]:
    """Yield the same entries one by one."""
    try:
        with open_plain(path) as file:
            head = file.read(1 << 16)
            file.seek(0)
            encoding = "utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
            text = head.decode(encoding, "replace")
            if not re.search(r"(^|\r)\s*(BEGIN IONS|(Name|Num ?Peaks) ?:)", text, re.I | re.M):
                yield from read_compounds(path)
                return
            lines = map(_mended, io.TextIOWrapper(file, encoding, "surrogateescape"))
            yield from _sound_entries(path, _records(lines))
    except (*DAMAGED, UnicodeError) as error:
        raise InputError(f"{path}: the file is damaged or cut short ({error}).") from None


def _sound_entries(path: Path, records: Iterable[_Record]) -> Iterator[Entry]:
    sound = 0
    massless = 0
    damaged = 0
    first_damage = ""
    for record in records:
        if len(record.peaks) < 2 * record.declared_peaks:
            record.damage = record.damage or "it has fewer peaks than it declares"
        if not record.text("name"):
            record.damage = record.damage or "it has no name"
        if record.damage:
            damaged += 1
            first_damage = first_damage or f"at line {record.line}: {record.damage}"
            continue
        entry = _entry(record)
        sound += 1
        massless += not entry.has_mass
        yield entry
    if not sound:
        raise InputError(f"{path}: no entry can be read. The first is {first_damage or 'empty'}.")
    if damaged:
        _LOG.warning(
            "%s: %d damaged entries are left out. The first is %s. To use them, mend them or "
            "export the library again.",
            path,
            damaged,
            first_damage,
        )
    if massless:
        _LOG.warning(
            "%s: %d of %d entries lack a formula, a mass and a precursor, so they name nothing. "
            "To use them, add one of those.",
            path,
            massless,
            sound,
        )


def _mended(line: str) -> str:
    """Older libraries are in Windows-1252."""
    if line.isascii() or not re.search("[\udc80-\udcff]", line):
        return line.strip()
    return line.encode("utf-8", "surrogateescape").decode("cp1252", "replace").strip()


def _records(lines: Iterable[str]) -> Iterator[_Record]:
    """MSP and MGF both list keys with values, and then peaks."""
    record = _Record(1)
    is_open = False  # An MGF entry is open from BEGIN IONS to END IONS.
    for number, line in enumerate(lines, 1):
        if line[:1].isdigit() or line[:1] in ("(", "."):
            peaks = _peaks(line, is_open)
            record.peaks += peaks
            if not peaks:
                record.damage = record.damage or f'"{line[:40]}" is not an m/z and an intensity'
            continue
        match = _FIELD.fullmatch(line)
        key = ion_columns.key(match[1]) if match else ""
        mark = "" if match else line.upper()
        if is_open and mark == "BEGIN IONS":
            record.damage = "it has no END IONS"
        is_next = match and (record.peaks or (key == "name" and key in record.fields))
        is_whole = record.peaks and len(record.peaks) >= 2 * record.declared_peaks
        is_over = not line and (is_whole or record.fields.get("numpeaks") == "0")
        if mark in ("BEGIN IONS", "END IONS") or (not is_open and (is_next or is_over)):
            if is_open or record.peaks or record.text("name"):
                yield record
            record = _Record(number + (not line))
            is_open = mark == "BEGIN IONS"
        if match and key in SYNONYM_KEYS and key in record.fields:
            record.fields[key] += f";{match[2].strip()}"
        elif match:
            record.fields.setdefault(key, match[2].strip())
    if is_open:
        record.damage = "the file is cut short, before its END IONS"
    if is_open or record.peaks or record.text("name"):
        yield record


def _peaks(line: str, is_mgf: bool) -> list[float]:
    """Return the m/z and intensity of each peak of a line, or nothing if it is damaged.

    A line has one peak and any remark, or in MSP several peaks with any marks between them.
    """
    words = line.split()
    if len(words) == 2:
        with suppress(ValueError):
            return [float(words[0]), float(words[1])]
    numbers: list[str] = []
    for part in re.split(r"[;)]", re.sub(r'".*?"|\(', " ", line)):
        part = part.strip()
        if comma_pair := _COMMA_PAIR.match(part):
            if not part[comma_pair.end() :].startswith((".", ",")):
                part = comma_pair[0].replace(",", ".") + part[comma_pair.end() :]
        elif part[:1].isdigit() and not _PAIR.match(part):
            return []
        pairs = _PAIR.findall(part) if part[:1] in "0123456789." else []
        has_remark = is_mgf or _PAIR.sub("", part).strip(" \t,")
        numbers += [text for pair in pairs[: 1 if has_remark else None] for text in pair]
    try:
        return list(map(float, numbers))
    except ValueError:
        return []


def _entry(record: _Record) -> Entry:
    """Public libraries are untidy, so a field that makes no sense counts as absent."""
    name = record.text("name")
    form = record.text("form")
    if named_form := _NAME_AND_FORM.fullmatch(name):
        name = named_form[1]
        form = form or named_form[2]
    peaks = np.array(record.peaks).reshape(-1, 2)
    peaks = peaks[((peaks > 0) & (peaks < 1e30)).all(axis=1)].astype(np.float32)
    entry = Entry(
        name,
        mass=_first_number(record.text("mass")),
        mz=_first_number(record.text("mz")),
        polarity=ion_columns.polarity_sign(record.text("polarity")),
        rt=_seconds(record.fields),
        peaks=peaks[peaks[:, 0].argsort(kind="stable")],
        sets=";".join(
            ion_columns.set_names(*filter(None, map(record.fields.get, ion_columns.SET_KEYS)))
        ),
        identifiers=identifiers_in(record.fields),
        synonyms=";".join(filter(None, map(record.fields.get, SYNONYM_KEYS))),
    )
    for text, add in ((form, Entry.with_form), (record.text("formula"), Entry.with_formula)):
        with suppress(InputError):
            entry = add(entry, text) if text else entry
    return entry.completed()


def _first_number(text: str) -> float:
    """Return the number above zero that starts a field, or NaN. Others may follow it."""
    match = re.match(r"\d+([.,]\d+)?([eE][+-]?\d+)?", text)
    return (match and parse_number(match[0])) or nan


def _seconds(fields: dict[str, str]) -> float:
    column = ion_columns.time_column(key for key in fields if key.startswith("r"))
    if column is None:
        return nan
    text = fields[column.title].casefold()
    time = _first_number(text)
    is_seconds = re.search(r"\ds|\bs(ec)?", text) or (time > _LONGEST_RUN and "min" not in text)
    return time * (column.seconds or (1 if is_seconds else 60))
