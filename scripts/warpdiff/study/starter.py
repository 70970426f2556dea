"""Writes a first sample sheet and study file for a folder of runs."""

import os
import re
from collections import Counter
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.formats.table_writer import write_table

_ENDING = re.compile(r"\.(mzml|mzxml|mzmlb|cdf|nc)(\.gz)?$", re.IGNORECASE)
_MOST_CLASSES = 6
_STUDY = """\
# Run it with: warpdiff run study.yaml
samples: samples.tsv
outdir: results
# contrast: [treated, control]   # fold changes are first over second; default: the sheet's order
# binning: {polarity: positive}  # default: both, if the runs have both
# align: {methods: [cpm, mcca]}  # default: [cpm]
"""


def write_starter(folder: Path, into: Path) -> str:
    """Returns what to tell the user. Files that exist are left alone."""
    sheet, study = into / "samples.tsv", into / "study.yaml"
    if taken := [str(path) for path in (sheet, study) if os.path.lexists(path)]:
        raise InputError(f"{' and '.join(taken)} would be overwritten. Run this in another folder.")
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder.")
    runs = sorted(
        p for p in folder.rglob("*") if _ENDING.search(p.name) and p.is_file() and p.name[0] != "."
    )
    if not runs:
        raise InputError(
            f"{folder}: no mzML, mzMLb, mzXML or netCDF files. "
            "Convert vendor files to mzML, for example with ProteoWizard's msconvert."
        )
    names = [_ENDING.sub("", run.name) for run in runs]
    classes = _guess_classes([str(run.parent.relative_to(folder)) for run in runs], names)
    if len({name.casefold() for name in names}) < len(names):
        names = [run.relative_to(folder).as_posix() for run in runs]
    paths = [str(run) if run.is_absolute() else os.path.relpath(run, into) for run in runs]
    write_table(sheet, {"sample": names, "class": classes, "path": paths})
    write_text(study, _STUDY)
    guess = ", ".join(f"{name} ({count})" for name, count in Counter(classes).items())
    advice = (
        f"Check the classes, which are guessed from the names: {guess}."
        if any(classes)
        else "Fill in the class column."
    )
    return (
        f"Wrote {sheet} with {len(runs)} runs, and {study}.\n{advice}\nThen: warpdiff run {study}"
    )


def _guess_classes(folders: list[str], names: list[str]) -> list[str]:
    """The subfolders, or the names without their numbers, if either gives a few classes of
    replicates.
    """
    for guess in (folders, [re.sub(r"[\W_]*\d+\D?$", "", name) for name in names]):
        sizes = Counter(guess).values()
        if all(guess) and 2 <= len(sizes) <= _MOST_CLASSES and sum(size > 1 for size in sizes) >= 2:
            return guess
    return [""] * len(names)
