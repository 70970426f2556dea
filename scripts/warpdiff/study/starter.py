"""Writes a first sample sheet and study file, for a folder of runs or for a feature table."""

import os
import re
from collections import Counter
from pathlib import Path

import yaml

from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.formats.polarity_words import named_polarity, without_polarity
from warpdiff.formats.tables.writer import write_table
from warpdiff.study import guesses, proteomics, table_starter
from warpdiff.study.guesses import Sheet
from warpdiff.study.polarity import first_polarity
from warpdiff.study.sheet import likely_type, missing_file
from warpdiff.study.table_starter import UNKNOWN

_ENDING = re.compile(r"\.(mzml|mzxml|mzmlb|cdf|nc|raw)(\.gz)?$", re.IGNORECASE)
_MOST_CLASSES = 6  # More would make too many pairs to read.
_STUDY = """\
# Run it with: warpdiff run study.yaml
samples: samples.tsv
outdir: results
# contrast: [treated, control]   # fold changes are first over second; default: the sheet's order
"""
_FOR_RUNS = """\
# binning: {polarity: positive}  # default: both, if the runs have both
# align: {methods: [cpm, mcca]}  # default: [cpm]
"""
_FOR_PROTEINS = """\
# search:                        # these are the defaults; tolerances are measured
#   enzyme: Trypsin
#   fixed_modifications: [Carbamidomethyl (C)]
#   variable_modifications: [Oxidation (M)]
"""


def write_starter(source: Path, into: Path) -> str:
    """Return what to tell the user. Files that exist are left alone."""
    sheet_path = into / "samples.tsv"
    study_path = into / "study.yaml"
    if taken := [str(path) for path in (sheet_path, study_path) if os.path.lexists(path)]:
        raise InputError(f"{' and '.join(taken)} would be overwritten. Run this in another folder.")
    if source.is_dir():
        runs = _runs_in(source)
        sheet = _sheet_of_runs(runs, source, into)
        fasta, remarks = proteomics.database_and_advice(runs, sheet["type"], source, into)
        study = _STUDY + _FOR_RUNS
        if fasta:
            names = [_path_from(into, path) for path in fasta]
            study += _FOR_PROTEINS + _setting("fasta", names if names[1:] else names[0])
    elif source.is_file():
        sheet, hints, remarks = table_starter.start(source)
        study = _STUDY + hints + _setting("features", _path_from(into, source))
    else:
        raise InputError(f"There is {missing_file(source, str(source))}")
    rows = range(len(sheet["sample"]))
    classes = [sheet["class"][k] for k in rows if sheet["type"][k] == "sample"]
    control = guesses.guess_control(classes)
    # Fold changes are over the class that comes later in the sheet.
    order = sorted(rows, key=lambda k: sheet["class"][k] == control)
    if contrasts := _chosen_contrasts(
        [sheet["class"][k] for k in order if sheet["type"][k] == "sample"]
    ):
        study += _setting("contrasts", contrasts)
        remarks.append(f"Not all pairs of classes are compared. {study_path} lists the contrasts.")
    if set(sheet["type"]) == {"sample"} and set(map(likely_type, classes)) == {"sample"}:
        del sheet["type"]
    needed = {name: cells for name, cells in sheet.items() if name == "class" or any(cells)}
    write_table(sheet_path, {name: [cells[k] for k in order] for name, cells in needed.items()})
    write_text(study_path, study)
    return "\n".join(
        [
            f"Wrote {sheet_path} with {len(rows)} runs, and {study_path}.",
            *_advice(needed, classes, control),
            *remarks,
            f"Then: warpdiff run {study_path}",
        ]
    )


def _chosen_contrasts(classes: list[str]) -> dict[str, list[str]]:
    """Return each class that has replicates against the last such, unless all pairs will do."""
    counts = Counter(filter(None, classes))
    replicated = [name for name, count in counts.items() if count > 1 and name != UNKNOWN]
    if len(replicated) == len(counts) <= _MOST_CLASSES:
        return {}
    return {f"{name} vs {replicated[-1]}": [name, replicated[-1]] for name in replicated[:-1]}


def _advice(sheet: Sheet, classes: list[str], control: str) -> list[str]:
    lines = ["Fill in the class column."]
    if set(classes) == {UNKNOWN}:
        lines = ["The classes are not known, so nothing will be tested until you fill them in."]
    elif all(classes):
        counts = ", ".join(f"{name} ({count})" for name, count in Counter(classes).items())
        lines = [f"Check the classes, which are guessed: {counts}."]
    if control:
        lines.append(f"{control} comes last, so fold changes are over it.")
    types = Counter(sheet.get("type", ()))
    if types["qc"] or types["blank"]:
        lines.append(f"Check the types: {types['qc']} QC runs and {types['blank']} blanks.")
    if "polarity" in sheet:
        lines.append("The polarities are taken from the names.")
    return lines


def _setting(name: str, value: object) -> str:
    flow = None if isinstance(value, dict) else False
    return yaml.safe_dump(
        {name: value}, allow_unicode=True, sort_keys=False, default_flow_style=flow
    )


def _path_from(folder: Path, path: Path) -> str:
    return str(path) if path.is_absolute() else os.path.relpath(path, folder)


def _runs_in(folder: Path) -> list[Path]:
    runs = sorted(
        p for p in folder.rglob("*") if _ENDING.search(p.name) and p.is_file() and p.name[0] != "."
    )
    if not runs:
        raise InputError(
            f"{folder}: no mzML, mzMLb, mzXML, netCDF or Thermo RAW files. "
            "Convert other vendors' files to mzML, for example with ProteoWizard's msconvert."
        )
    return runs


def _sheet_of_runs(runs: list[Path], folder: Path, into: Path) -> Sheet:
    places = [run.relative_to(folder).as_posix() for run in runs]
    names = [_ENDING.sub("", run.name) for run in runs]
    folders = [os.path.dirname(place) for place in places]
    polarities = [named_polarity(place) for place in places]
    # "pos" and "neg" may be classes too, as of a diagnostic test. The files tell which they are.
    examples = dict(zip(polarities, runs, strict=True))
    is_polarity = all(first_polarity(str(run)) in ("", word) for word, run in examples.items())
    if all(polarities) and is_polarity:
        sheet = guesses.classes_and_types(
            [without_polarity(name) for name in folders],
            [without_polarity(name) for name in names],
        )
        sheet["polarity"] = polarities if len(examples) > 1 else [""] * len(runs)
    else:
        sheet = guesses.classes_and_types(folders, names)
    if len({name.casefold() for name in names}) < len(names):
        names = places
    return {"sample": names} | sheet | {"path": [_path_from(into, run) for run in runs]}
