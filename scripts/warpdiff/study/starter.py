"""Writes a first sample sheet and study file, for a folder of runs or for a feature table."""

import os
import re
from collections import Counter
from pathlib import Path

import yaml

from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.formats.cells import heading
from warpdiff.formats.features.recognise import recognise
from warpdiff.formats.features.run_names import run_name
from warpdiff.formats.table_reader import reading_errors
from warpdiff.formats.table_writer import write_table
from warpdiff.study import guesses, proteomics
from warpdiff.study.polarity import first_polarity
from warpdiff.study.sheet import likely_type, missing_file

Sheet = dict[str, list[str]]
_ENDING = re.compile(r"\.(mzml|mzxml|mzmlb|cdf|nc|raw)(\.gz)?$", re.IGNORECASE)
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
_FOR_TABLE = """\
# library: standards.tsv         # gives names by mass
# binning: {polarity: positive}  # names by mass need it, unless the table says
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
        sheet = _sheet_of_table(source)
        study = _STUDY + _FOR_TABLE + _setting("features", _path_from(into, source))
        remarks = []
    else:
        raise InputError(f"There is {missing_file(source, str(source))}")
    rows = range(len(sheet["sample"]))
    classes = [sheet["class"][k] for k in rows if sheet["type"][k] == "sample"]
    control = guesses.guess_control(classes)
    # Fold changes are over the class that comes later in the sheet.
    order = sorted(rows, key=lambda k: sheet["class"][k] == control)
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


def _advice(sheet: Sheet, classes: list[str], control: str) -> list[str]:
    lines = ["Fill in the class column."]
    if all(classes):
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


def _setting(name: str, value: str | list[str]) -> str:
    return yaml.safe_dump({name: value}, allow_unicode=True)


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
    polarities = [guesses.named_polarity(place) for place in places]
    # "pos" and "neg" may be classes too, as of a diagnostic test. The files tell which they are.
    examples = dict(zip(polarities, runs, strict=True))
    is_polarity = all(first_polarity(str(run)) in ("", word) for word, run in examples.items())
    if all(polarities) and is_polarity:
        sheet = _classes_and_types(
            [guesses.without_polarity(name) for name in folders],
            [guesses.without_polarity(name) for name in names],
        )
        sheet["polarity"] = polarities if len(examples) > 1 else [""] * len(runs)
    else:
        sheet = _classes_and_types(folders, names)
    if len({name.casefold() for name in names}) < len(names):
        names = places
    return {"sample": names} | sheet | {"path": [_path_from(into, run) for run in runs]}


def _sheet_of_table(path: Path) -> Sheet:
    with reading_errors(path):
        runs = recognise(path).runs
    if len(runs) < 2:
        raise InputError(f"{path}: no two columns or rows of this table look like runs' areas.")
    names = [run_name(run.titles[0]) for run in runs]
    if len({name.casefold() for name in names}) < len(names):
        names = [run.titles[0] for run in runs]
    given = {name: [run.cells.get(name, "") for run in runs] for name in runs[0].cells}
    if len(set(given.get("class", ()))) > 1:
        types = [likely_type(f"{run.cells.get('type', '')} {run.cells['class']}") for run in runs]
        sheet = {"class": given["class"], "type": types}
    else:
        sheet = _classes_and_types([""] * len(names), names)
    polarities = [guesses.named_polarity(name) for name in names]
    if len(set(polarities)) == 1:
        sheet["polarity"] = polarities
    # A column with one value says nothing. MS-DIAL's order is that of its columns by default.
    is_counting = given.get("order") == [str(k + 1) for k in range(len(runs))]
    more = {
        name: cells
        for name, cells in given.items()
        if name not in sheet and len(set(cells)) > 1 and heading(name) not in ("", "sample", "path")
    }
    if is_counting and "type" in given:
        del more["order"]
    return {"sample": names} | sheet | more


def _classes_and_types(folders: list[str], names: list[str]) -> Sheet:
    """Blanks and QC runs are told by their names, and take no part in guessing the classes."""
    types = [likely_type(f"{folder} {name}") for folder, name in zip(folders, names, strict=True)]
    if "sample" not in types:
        types = ["sample"] * len(names)
    rows = [k for k, kind in enumerate(types) if kind == "sample"]
    guess = iter(guesses.guess_classes([folders[k] for k in rows], [names[k] for k in rows]))
    classes = [{"qc": "QC", "blank": "blank"}.get(kind) or next(guess) for kind in types]
    return {"class": classes, "type": types}
