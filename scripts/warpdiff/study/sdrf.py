"""Lets an SDRF-Proteomics file stand in for the sample sheet."""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.table_reader import Table

_LOG = logging.getLogger(__name__)
MARKS = ["source name", "comment[data file]"]
_FRACTION = "comment[fraction identifier]"
_CONVERTED = (".mzML", ".mzML.gz", ".mzMLb", ".mzXML", ".mzXML.gz")
_ENDING = re.compile(
    r"(\.(raw|d|wiff2?|mzml|mzmlb|mzxml|mgf|cdf|dia))?(\.gz|\.zip)?$", re.IGNORECASE
)


def run_name(file: str) -> str:
    """A run's name, from a path or URL that any system may have written."""
    return _ENDING.sub("", re.split(r"[/\\]", file.rstrip("/\\"))[-1], count=1)


def is_needed(column: str) -> bool:
    """SDRF repeats some column names, but none of those that are used."""
    return "[" not in column or column in (*MARKS, _FRACTION) or column.startswith("factor value[")


def as_sheet(table: Table, folder: Path, needs_paths: bool) -> Table:
    """The class is the factor values together, and the subject is the source."""
    factors = [table.text(name) for name in table.columns if name.startswith("factor value[")]
    if not factors:
        raise InputError(
            f'{table.path}: an SDRF sheet needs a "factor value[...]" column to give the classes.'
        )
    if len(set(table.text(_FRACTION))) > 1:
        raise InputError(
            f"{table.path}: fractions cannot be aligned to each other. Make a study of each."
        )
    files, sources = table.text(MARKS[1]), table.text(MARKS[0])
    columns = {
        "sample": [run_name(file) for file in files],
        "class": [", ".join(v) for v in zip(*factors, strict=True)],
    }
    if len(set(zip(columns["class"], sources, strict=True))) > len(set(columns["class"])):
        columns["subject"] = sources
    else:
        _LOG.warning(
            "%s: each class has one source, so its technical replicates count as samples.",
            table.path,
        )
    options = [
        [*(name + ending for ending in _CONVERTED), file]
        for name, file in zip(columns["sample"], files, strict=True)
    ]
    found = [
        next((name for name in names if os.path.exists(folder / name)), None) for names in options
    ]
    if needs_paths or any(found):
        columns["path"] = [path or names[0] for path, names in zip(found, options, strict=True)]
    return replace(table, columns=columns, titles={name: name for name in columns})
