"""The names under which tables give an ion's m/z, time, formula and the like."""

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from warpdiff.errors import InputError
from warpdiff.formats.tables.cells import is_missing, label_key
from warpdiff.formats.units import seconds_per

# Each field's keys, best first.
KEYS = {
    "name": (
        "name",
        "compoundname",
        "metabolitename",
        "compound",
        "metabolite",
        "title",
        "identity",
        "lipid",
    ),
    "formula": ("formula", "molecularformula", "chemicalformula"),
    "mass": ("monoisotopicmass", "neutralmass", "exactmass", "parentmass", "mass"),
    "mz": (
        "precursormz",
        "pepmass",
        "mz",
        "mzmed",
        "rowmz",
        "averagemz",
        "medmz",
        "massmz",
        "masstocharge",
    ),
    "form": ("precursortype", "adduct", "adducttype", "adductionname", "adductname", "form"),
    "polarity": ("ionmode", "polarity", "charge"),
}
# These name the sets that a compound belongs to.
SET_KEYS = (
    *("set", "pathway", "pathways", "class", "compoundclass", "chemicalclass", "lipidclass"),
    *("superclass", "subclass", "ontology"),
)
_TIME = re.compile(
    r"(?:average|row|expected)?(?:rtime|rtmed|medrt|rt|rettime|retentiontime|time)(?:in)?"
    r"(s|secs?|seconds?|mins?|minutes?|)"
)
_LIKE_TIME = re.compile(r"rt(\b|_)|retention.?time", re.IGNORECASE)


class TimeColumn(NamedTuple):
    """``seconds`` is the length of the column's unit, or None if its title names no unit."""

    title: str
    seconds: float | None


@functools.lru_cache(1000)
def key(title: str) -> str:
    """Return a title in lower case, without spaces or marks."""
    return re.sub(r"[^a-z0-9]", "", title.casefold())


def column_of(field: str, titles: Iterable[str]) -> str:
    """Return the title that gives a field of ``KEYS``, or nothing."""
    by_key = {key(title): title for title in reversed(list(titles))}
    return next((by_key[each] for each in KEYS[field] if each in by_key), "")


def set_columns(titles: Iterable[str]) -> list[str]:
    """Return the titles of the columns that name a compound's sets."""
    return [title for title in titles if key(title) in SET_KEYS]


def set_names(*cells: str) -> list[str]:
    """Return the sets that some cells name, between semicolons."""
    names = (name.strip() for cell in cells for name in cell.split(";"))
    return [name for name in names if not is_missing(name)]


def time_column(titles: Iterable[str]) -> TimeColumn | None:
    """Return the column of retention times. One that names its unit is preferred."""
    by_key = {key(title): title for title in reversed(list(titles))}
    if "rtmax" in by_key and not re.search(r"[(\[]", by_key.get("rtmin", "")):
        by_key.pop("rtmin", None)  # It is the earliest time, and no time in minutes.
    found = [
        TimeColumn(title, seconds_per(match[1]) if match[1] else None)
        for name, title in reversed(by_key.items())
        if (match := _TIME.fullmatch(name))
    ]
    return min(found, key=lambda column: column.seconds is None, default=None)


def check_no_time(titles: Iterable[str]) -> None:
    """Refuse a title that looks like a time, in a table in which none was recognised."""
    for title in filter(_LIKE_TIME.match, titles):
        raise InputError(f'the column "{title}" is not read. Name it "rt (s)" or "rt (min)"')


@functools.lru_cache(1000)
def polarity_sign(text: str) -> int:
    """Return 1 for a positive mode or charge, -1 for a negative one, and otherwise 0."""
    word = label_key(text)
    if re.fullmatch(r"n|neg.*|.*-\d*", word):
        return -1
    return int(bool(re.fullmatch(r"p|pos.*|.*\+\d*", word)))
