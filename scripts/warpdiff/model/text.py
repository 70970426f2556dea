"""The plain form of a cell or a column's name, by which texts are compared."""

import unicodedata

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def tidy(cell: str) -> str:
    """Return the text trimmed, in one Unicode form, and without its guard against formulas."""
    cell = cell.strip()
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.strip("\ufeff\u200b").strip())
    is_guarded = cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS)
    return cell[1:] if is_guarded else cell


def heading(name: str) -> str:
    """Return a column's name without regard to letter case or stray spaces."""
    return " ".join(tidy(name).casefold().split())
