"""Turns a table's file into rows of text, however a spreadsheet or a person saved it."""

import codecs
import csv
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from warpdiff.errors import InputError
from warpdiff.formats.compressed import open_plain
from warpdiff.formats.tables.delimited import split_lines

_DELIMITERS = ("\t", ";", ",")
LARGEST = 1 << 35  # bytes, once decompressed
_LARGEST_WORKBOOK = 1 << 29
_LONGEST_LINE = 1 << 24
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Signs of another code page, or of UTF-8 that has a stray byte somewhere else.
_NOT_WESTERN = re.compile(
    r"\ufffd|[^\x00-\x7f]{3}|[ÂÃ][\xa0-\xbf]"
    r"|[^\W\d_][¹³¿£¥±¶¼¾ˆ˜‰‡†ƒ¤¦¨¬¯¸‚„][^\W\d_]"  # noqa: RUF001
)

Rows = Iterator[tuple[int, list[str]]]


class Reading(NamedTuple):
    """One way to read a file: with a ``delimiter``, or as one ``sheet`` of a workbook.

    ``rows`` starts anew at each call, and gives the rows that are not blank with their numbers.
    """

    rows: Callable[[], Rows]
    delimiter: str = "\t"
    sheet: str = ""


def readings(path: Path) -> list[Reading]:
    """Return the ways to read the file, the likeliest first."""
    with open_plain(path) as file:
        head = file.read(4096)
    if head.startswith(b"PK\x03\x04"):
        return [Reading(rows.__iter__, sheet=name) for name, rows in _sheets(path).items()]
    if head.startswith(b"PAR1"):
        from warpdiff.formats.tables.parquet import parquet_rows  # slow to load

        return [Reading(functools.partial(parquet_rows, path))]
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: the old Excel format is not supported. Save it as xlsx or csv.")
    encoding = encoding_of(path, head)
    return [Reading(functools.partial(_text_rows, path, encoding, d), d) for d in _DELIMITERS]


def encoding_of(path: Path, head: bytes) -> str:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if b"\0" in head:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    decoder = codecs.getincrementaldecoder("utf-8")()
    with open_plain(path) as file:
        try:
            while block := file.read(1 << 20):
                decoder.decode(block)
                if file.tell() > LARGEST:
                    raise InputError(f"{path}: a table may hold at most {LARGEST >> 30} GiB.")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return _code_page(path)
    return "utf-8"


def _code_page(path: Path) -> str:
    """Windows-1252, unless the text read that way is plainly not Western European."""
    with open_plain(path) as file:
        text = file.read(1 << 22).decode("cp1252", "replace")
    odd = _NOT_WESTERN.search(text)
    if odd:
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(
            f"{path}, row {line}: the text is neither UTF-8 nor Western European Windows text. "
            "Save the file as UTF-8."
        )
    return "cp1252"


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with open_plain(path) as file, io.TextIOWrapper(file, encoding, newline="") as text:
        try:
            while line := text.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE:
                    raise InputError(f"{path}: a line is longer than {_LONGEST_LINE:,} characters.")
                yield line
        except UnicodeError:
            raise InputError(f"{path}: this is not a text table, nor an xlsx workbook.") from None


def _text_rows(path: Path, encoding: str, delimiter: str) -> Rows:
    csv.field_size_limit(_LONGEST_LINE)
    number = 0
    try:
        for number, cells in split_lines(_lines(path, encoding), delimiter):
            if any(map(str.strip, cells)):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: {error}.") from None


def _sheets(path: Path) -> dict[str, list[tuple[int, list[str]]]]:
    """Return the rows of each sheet that holds any. A number formatted as 001 reads as 001."""
    import openpyxl  # slow to load, and needed only here

    sheets = {}
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _LARGEST_WORKBOOK:
                raise InputError(f"{path}: the workbook unpacks to over 512 MiB. Save it as csv.")
        # openpyxl warns of the styles and extensions that it drops, which hold no values.
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                rows = [
                    [_shown(c.value, c.number_format) for c in row] for row in sheet.iter_rows()
                ]
                filled = [(n, row) for n, row in enumerate(rows, 1) if any(c.strip() for c in row)]
                if filled:
                    sheets[sheet.title] = filled
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error}).") from None
    return sheets


def _shown(value: object, number_format: str | None) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        padded = number_format is not None and set(number_format) == {"0"}
        return str(int(value)).zfill(len(number_format or "") if padded else 0)
    return "" if value is None else str(value)
