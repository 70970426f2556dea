"""Makes a first sample sheet from what a feature table says of its runs."""

from collections import Counter
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from warpdiff.errors import InputError
from warpdiff.formats.features.content import read_content
from warpdiff.formats.features.layout import TableRun
from warpdiff.formats.features.reader import remarks
from warpdiff.formats.features.recognise import recognise
from warpdiff.formats.features.run_names import run_name
from warpdiff.formats.features.titles import DESIGN_COLUMNS
from warpdiff.formats.polarity_words import named_polarity
from warpdiff.formats.tables.reader import reading_errors
from warpdiff.study.guesses import Sheet, classes_and_types
from warpdiff.study.sheet import likely_type

UNKNOWN = "unknown"  # This is the one class of samples whose classes could not be guessed.
# A table's column of such a name, or a like one, would mean something else to the sheet.
_RESERVED = ("sample", "path", "column", "url", "sha256", "set", "fraction", "polarity")
_FOR_COMPOUNDS = """\
# library: standards.tsv         # gives names by mass
# binning: {polarity: positive}  # names by mass need it, unless the table says
"""
_FOR_PROTEINS = """\
# fasta: proteome.fasta          # gives genes and descriptions, if the table has none
# peptides: {min_peptides: 2}
"""


class Start(NamedTuple):
    """The ``sheet``, comments with ``hints`` for the study file, and ``remarks`` for the user."""

    sheet: Sheet
    hints: str
    remarks: list[str]


def start(path: Path) -> Start:
    """Read a table for its runs, and for the rows that would be left out."""
    with reading_errors(path):
        layout = recognise(path)
        if len(layout.runs) < (2 if layout.kind == "plain" else 1):
            raise InputError(f"{path}: no two columns or rows of this table look like runs' areas.")
        content = read_content(path, layout, [])
    kind = "a plain table" if layout.kind == "plain" else f"a table of {layout.kind}"
    table = f"{kind}, with {len(content.fields.rows):,} {layout.rows_are}"
    sheet = _sheet(layout.runs)
    hints = _FOR_COMPOUNDS if layout.rows_are == "features" else _FOR_PROTEINS
    return Start(sheet, hints, [f"{path.name} is {table}.", *remarks(layout, content)])


def _sheet(runs: list[TableRun]) -> Sheet:
    names = [run_name(run.titles[0]) for run in runs]
    if len({name.casefold() for name in names}) < len(names):
        names = [run.titles[0] for run in runs]
    given = {name: [run.cells.get(name, "") for run in runs] for name in runs[0].cells}
    sheet = _classes(names, given)
    polarities = [named_polarity(name) for name in names]
    if len(set(polarities)) == 1:
        sheet["polarity"] = polarities
    more = {
        f"table {name}" if get_close_matches(name, _RESERVED, cutoff=0.7) else name: cells
        for name, cells in given.items()
        if name and name not in sheet and _is_news(name, cells, [names, sheet["class"]])
    }
    # MS-DIAL's order is that of its columns by default.
    if "type" in given and given.get("order") == [str(k + 1) for k in range(len(runs))]:
        more.pop("order", None)
    return {"sample": names} | sheet | more


def _is_news(name: str, cells: list[str], known: list[list[str]]) -> bool:
    """Return whether a column says more than the ``known`` ones, or is one of the design's."""
    return len(set(cells)) > 1 and (name in DESIGN_COLUMNS or cells not in known)


def _classes(names: list[str], given: Sheet) -> Sheet:
    """Return the columns class and type, from the table's own or else from the runs' ``names``."""
    none = [""] * len(names)
    stated = given.get("class", none)
    types = [likely_type(f"{a} {b}") for a, b in zip(given.get("type", none), stated, strict=True)]
    samples = Counter(name for name, kind in zip(stated, types, strict=True) if kind == "sample")
    if sum(count > 1 for name, count in samples.items() if name) > 1:
        classes = [
            name or (UNKNOWN if kind == "sample" else kind)
            for name, kind in zip(stated, types, strict=True)
        ]
        return {"class": classes, "type": types}
    marked = [kind if kind != "sample" else "" for kind in types]
    sheet = classes_and_types(marked, names)
    sheet["class"] = [name or UNKNOWN for name in sheet["class"]]
    return sheet | ({"table class": stated} if len(samples) > 1 else {})
