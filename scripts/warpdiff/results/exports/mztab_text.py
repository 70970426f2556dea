"""The cells and lines that mzTab and mzTab-M have in common."""

import functools
import itertools
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from warpdiff import __version__
from warpdiff.formats.atomic import whole_file

SOFTWARE = f"[MS, MS:1000799, custom unreleased software tool, warpdiff {__version__}]"
# The validator's mapping file allows no term of PSI-MS for an area, or for a search by mass.
AREA = "[PRIDE, PRIDE:0000330, Arbitrary quantification unit, ]"


def write_sections(path: Path, *sections: Iterable[str]) -> None:
    """Write the lines of each section, with a blank line after it."""
    with whole_file(path) as file:
        for section in sections:
            file.writelines(f"{text}\n".encode() for text in itertools.chain(section, [""]))


@functools.lru_cache(1000)
def _text(value: str) -> str:
    # mzTab is read by programs, to which a guard against formulas would be part of the value.
    return re.sub(r"\s", " ", value).strip() or "null"


def cell(value: Any) -> str:
    """Return a value as a cell. A list is parted by bars, so its entries lose theirs."""
    if value is None:
        return "null"
    if isinstance(value, list):
        return "|".join(cell(each).replace("|", "/") for each in value) or "null"
    if isinstance(value, str):
        return _text(value)
    return f"{value:.10g}" if math.isfinite(value) else "null"


def line(kind: str, cells: Iterable[Any], *numbers: str) -> str:
    """Return a line of a table. ``numbers`` are stretches of it that are text already."""
    return "\t".join([kind, *map(cell, cells), *numbers])


def numbered(name: str, count: int) -> list[str]:
    """Return the titles of ``count`` numbered columns."""
    return [f"{name}[{number + 1}]" for number in range(count)]
