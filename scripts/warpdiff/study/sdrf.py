"""Lets an SDRF-Proteomics file stand in for the sample sheet."""

import logging
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.tables.reader import Table
from warpdiff.model.sample import TECHNICAL
from warpdiff.model.text import heading

_LOG = logging.getLogger(__name__)
MARKS = ["source name", "comment[data file]"]
_FRACTION = "comment[fraction identifier]"
_BIOLOGICAL = "characteristics[biological replicate]"
_RESERVED = {"not available", "not applicable", "anonymized"}
_CONVERTED = (".mzML", ".mzML.gz", ".mzMLb", ".mzXML", ".mzXML.gz")
_ENDING = re.compile(
    r"(\.(raw|d|wiff2?|mzml|mzmlb|mzxml|mgf|cdf|dia))?(\.gz|\.zip)?$", re.IGNORECASE
)


def run_name(file: str) -> str:
    """A run's name, from a path or URL that any system may have written."""
    return _ENDING.sub("", re.split(r"[/\\]", file.rstrip("/\\"))[-1], count=1)


def _known(table: Table, name: str) -> list[str]:
    """A column, with the reserved words for a missing value left empty."""
    return ["" if heading(cell) in _RESERVED else cell for cell in table.text(name)]


def _with_classes(table: Table, factors: list[str]) -> Table:
    values = zip(*(_known(table, name) for name in factors), strict=True)
    classes = [", ".join(filter(None, each)) for each in values]
    if not any(classes):
        raise InputError(f"{table.path}: no run has a factor value, so there are no classes.")
    if not all(classes):
        _LOG.warning(
            "%s: %d runs are left out, from row %d on, as their factor values are missing. "
            "To test them, fill those in.",
            *(table.path, classes.count(""), table.rows[classes.index("")]),
        )
    columns = {
        n: list(compress(v, classes)) for n, v in (table.columns | {"class": classes}).items()
    }
    return replace(table, columns=columns, rows=list(compress(table.rows, classes)))


def _design(table: Table, classes: list[str]) -> dict[str, list[str]]:
    """The sheet's ``subject``, and any ``pair``: the individuals, if each class has several."""
    people = _known(table, "characteristics[individual]")
    counts = Counter(name for name, _ in set(zip(classes, people, strict=True)))
    if all(people) and min(counts.values()) > 1:
        is_paired = counts.total() > len(set(people))
        return {"subject": people} | ({"pair": people} if is_paired else {})
    subjects = _biological_samples(table, classes)
    counts = Counter(name for name, _ in set(zip(classes, subjects, strict=True)))
    alone = [name for name in dict.fromkeys(classes) if counts[name] == 1 < classes.count(name)]
    if not alone:
        return {"subject": subjects}
    _LOG.warning(
        '%s: the class "%s"%s has only technical replicates. They count as samples, so what is '
        "found holds for these preparations alone. Confirm it in independent samples.",
        *(table.path, alone[0], f", like {len(alone) - 1} more," * (len(alone) > 1)),
    )
    return {"subject": subjects, TECHNICAL: ["true" * (name in alone) for name in classes]}


def _biological_samples(table: Table, classes: list[str]) -> list[str]:
    """The source names, unless each run has its own though some are technical replicates."""
    sources, replicate = table.text(MARKS[0]), _known(table, _BIOLOGICAL)
    is_repeated = len(set(_known(table, "comment[technical replicate]")) - {""}) > 1
    if is_repeated and all(replicate) and len(set(sources)) == len(sources):
        traits = (
            _known(table, name) for name in table.columns if name.startswith("characteristics[")
        )
        first: dict[tuple[str, ...], str] = {}
        keys = zip(classes, *traits, strict=True)
        return [first.setdefault(key, source) for key, source in zip(keys, sources, strict=True)]
    if len(set(zip(sources, replicate, strict=True))) > len(set(sources)):
        return [", ".join(each) for each in zip(sources, classes, replicate, strict=True)]
    return sources


def as_sheet(table: Table, folder: Path, needs_paths: bool, covariates: Sequence[str]) -> Table:
    """The class is the factor values together. Runs whose class is not known are left out."""
    factors = [name for name in table.columns if name.startswith("factor value[")]
    if not factors:
        raise InputError(
            f'{table.path}: an SDRF sheet needs a "factor value[...]" column to give the classes.'
        )
    labels = set(zip(table.text(MARKS[1]), table.text("comment[label]"), strict=True))
    if len(labels) > len(set(table.text(MARKS[1]))):
        raise InputError(
            f"{table.path}: its runs each hold several labelled samples, as with TMT or SILAC. "
            "Multiplexed runs are not supported."
        )
    table = _with_classes(table, factors)
    files, classes = table.text(MARKS[1]), table.text("class")
    columns = {"sample": [run_name(file) for file in files], "class": classes}
    columns |= {heading(name): _known(table, name) for name in covariates if name in table}
    columns |= _design(table, classes)
    if len(set(fractions := _known(table, _FRACTION)) - {""}) > 1:
        columns["fraction"] = fractions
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
