"""What a cell's text means, in every table: a number, a gap, or one spelling of a label."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from warpdiff.errors import InputError
from warpdiff.model.text import heading

MISSING = frozenset({"", "na", "n/a", "nan", "#n/a", "null"})
_SUMMARIES = frozenset({"total", "totals", "grand total", "sum", "mean", "average"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' \u00a0\u2009\u202f\u2019])\d{3}(?:(?P=mark)\d{3})*"
    r"(?:(?!(?P=mark))(?P<decimal>[.,])\d+)?",
    re.ASCII,
)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_BELOW_THOUSAND = re.compile(r"[+-]?[1-9]\d{0,2}", re.ASCII)
_WHOLE = re.compile(r"0*(\d+)(?:[.,]0+)?", re.ASCII)
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def label_key(cell: str) -> str:
    """Return what all spellings of a label share, such as "Male" and "MALE", or "1.0" and "01"."""
    plain = heading(unicodedata.normalize("NFKC", cell))
    whole = _WHOLE.fullmatch(plain)
    return whole[1] if whole else plain.removesuffix(".") or plain


def parse_number(cell: str) -> float | None:
    """Return a finite number that has a decimal point or comma and no other mark, or None."""
    plain = cell.replace(",", ".").replace("\u2212", "-")
    return value if _NUMBER.fullmatch(plain) and math.isfinite(value := float(plain)) else None


def is_missing(cell: str) -> bool:
    """Return whether the cell is empty, or has one of the usual words for a gap."""
    return cell.casefold() in MISSING


def is_summary(cell: str) -> bool:
    """Return whether a row that starts with this cell sums up the rows above it."""
    return heading(cell) in _SUMMARIES


def is_number(cell: str) -> bool:
    """Return whether the cell is a number in any notation."""
    return parse_number(cell) is not None or bool(_GROUPED.fullmatch(cell))


def is_text(cell: str) -> bool:
    """Return whether the cell is neither a number nor a gap."""
    return not is_number(cell) and not is_missing(cell)


class Notation(NamedTuple):
    """How a column writes its numbers. ``example`` is a cell that shows its ``decimal`` mark.

    A cell such as 1,200 has two readings. It is refused if its mark is among the ``doubtful``.
    """

    decimal: str
    doubtful: str
    example: str

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> "Notation":
        """Return the notation that the ``cells`` of a table with this ``delimiter`` show."""
        example = ""
        decimal = ""
        has_thousands = False
        has_small_whole = False
        for cell in cells:
            mark, is_grouped = _marks(cell)
            if mark and not decimal:
                decimal = mark
                example = cell
            has_thousands |= is_grouped
            has_small_whole |= bool(_BELOW_THOUSAND.fullmatch(cell))
        if decimal:
            return cls(decimal, "" if has_thousands else _OTHER_MARK[decimal], example)
        if delimiter != ";":
            return cls("", ",", "")
        # Semicolons are written in countries of either mark. 950 beside 1.200 suggests thousands.
        return cls("", ".," if has_small_whole else "", "")

    def value(self, cell: str) -> float:
        """Return the cell's number, or NaN for a gap. An error goes on from the cell's name."""
        if _EITHER_WAY.fullmatch(cell):
            return self._either_way(cell)
        mark, _ = _marks(cell)
        if mark and self.decimal and mark != self.decimal:
            raise InputError(
                f'is "{cell}", but another cell is "{self.example}". With both points and '
                "commas, either may mark decimals or thousands. Write decimal points alone."
            )
        grouped = _GROUPED.fullmatch(cell)
        value = parse_number(cell.replace(grouped["mark"], "") if grouped else cell)
        if value is None and not is_missing(cell):
            raise InputError(f'is "{cell}", which is not a number.')
        return math.nan if value is None else value

    def _either_way(self, cell: str) -> float:
        mark = cell[-4]
        fraction = float(cell.replace(mark, "."))
        whole = int(cell.replace(mark, ""))
        if mark in self.doubtful:
            raise InputError(
                f'is "{cell}", which is {fraction:g} if the {_MARK_NAMES[mark]} marks decimals, '
                f"and {whole} if it marks thousands. Write {fraction:.4f} or {whole}."
            )
        return fraction if self.decimal in ("", mark) else whole


def _marks(cell: str) -> tuple[str, bool]:
    """Return the decimal mark that a cell proves, and whether the other one marks thousands."""
    if _EITHER_WAY.fullmatch(cell):
        return "", False
    if grouped := _GROUPED.fullmatch(cell):
        other = _OTHER_MARK.get(grouped["mark"], "")
        return grouped["decimal"] or other, bool(other)
    mark = "." if "." in cell else "," if "," in cell else ""
    return mark if mark and parse_number(cell) is not None else "", False
