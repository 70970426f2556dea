"""Identifications in delimited tables: our plain form, MaxQuant, FragPipe, Sage and DIA-NN."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.identifications.match import Match, mz_of
from warpdiff.formats.tables.reader import MOST_ROWS, Table, read_table
from warpdiff.formats.units import seconds_per
from warpdiff.model.text import heading

_YES = {"+", "1", "true", "yes", "y"}
_NO = {"", "0", "false", "no", "n", "-"}
_UNIMOD = {"1": 42.010565, "4": 57.021464, "7": 0.984016, "21": 79.966331, "35": 15.994915}
_PLAIN_TIMES = {"rt": None, "rt (s)": "s", "rt_s": "s", "rt (min)": "min", "rt_min": "min"}
_PLAIN_DECOY = ("decoy", "is_decoy", "is decoy", "isdecoy")
_PLAIN_Q = ("q_value", "q-value", "qvalue", "q value", "q.value")

Fields = dict[str, Any]  # a column for each field of a match


def bare(peptide: str) -> str:
    """The amino acids of a peptide, less its modifications and any flanking residues."""
    while (shorter := re.sub(r"\([^()]*\)|\[[^][]*\]|\{[^{}]*\}", "", peptide)) != peptide:
        peptide = shorter
    peptide = re.sub(r"^[A-Z-]\.(.+)\.[A-Z-]$", r"\1", peptide)
    return re.sub(r"[^A-Z]", "", peptide if re.search("[A-Z]", peptide) else peptide.upper())


def _flags(table: Table, name: str) -> list[bool]:
    cells = [cell.casefold() for cell in table.text(name)]
    for row, cell in enumerate(cells):
        if cell not in _YES and cell not in _NO:
            raise InputError(f'{table.where(row)}: {name} is "{cell}", but must be true or false.')
    return [cell in _YES for cell in cells]


def _first(table: Table, *names: str) -> str:
    return next((name for name in names if name in table), names[0])


def _plain(table: Table) -> Fields:
    peptides = table.text("peptide")
    return {
        "run": table.text(_first(table, "sample", "run")),
        "peptide": peptides,
        "protein": table.text("protein"),
        "decoy": _flags(table, _first(table, *_PLAIN_DECOY)),
        "q_value": table.numbers(_first(table, *_PLAIN_Q)),
        "error_probability": table.numbers("pep"),
        "contaminant": _flags(table, "contaminant"),
        "transferred": _flags(table, "transferred"),
    } | {name: table.numbers(name) for name in ("charge", "mz", "intensity")}


def _maxquant(table: Table) -> Fields:
    # "Retention time" is the run's own; the calibrated one is already aligned.
    return {
        "run": table.text("Raw file"),
        "peptide": [text.strip("_") for text in table.text("Modified sequence")],
        "protein": table.text(
            _first(table, "Leading razor protein", "Leading proteins", "Proteins")
        ),
        "charge": table.numbers("Charge"),
        "mz": table.numbers("m/z"),
        "intensity": table.numbers("Intensity"),
        "error_probability": table.numbers("PEP"),
        "spectra": table.numbers("MS/MS count"),
        "decoy": _flags(table, _first(table, "Reverse", "Decoy")),
        "contaminant": _flags(table, _first(table, "Potential contaminant", "Contaminant")),
        "transferred": ["MATCH" in kind for kind in table.text("Type")],
        "filtered": [True] * len(table.rows),
    }


def _fragpipe(table: Table) -> Fields:
    probability = table.numbers(_first(table, "Probability", "PeptideProphet Probability"))
    forms = zip(table.text("Modified Peptide"), table.text("Peptide"), strict=True)
    return {
        "run": [name.rsplit(".", 3)[0] for name in table.text("Spectrum")],
        "peptide": [modified or plain for modified, plain in forms],
        "protein": table.text("Protein"),
        "charge": table.numbers("Charge"),
        "mz": table.numbers("Calculated M/Z"),
        "intensity": table.numbers("Intensity"),
        "error_probability": [1 - value for value in probability],
        "expectation": table.numbers("Expectation"),
        "filtered": [True] * len(table.rows),
    }


def _sage(table: Table) -> Fields:
    # A spectrum's lesser matches get a q-value that no cut-off lets through.
    ranked = zip(table.numbers("spectrum_q"), table.numbers("rank"), strict=True)
    labels = zip(table.numbers("label"), _flags(table, "is_decoy"), strict=True)
    return {
        "run": table.text("filename"),
        "peptide": table.text("peptide"),
        "protein": table.text("proteins"),
        "charge": table.numbers("charge"),
        "mz": list(map(mz_of, table.numbers("calcmass"), table.numbers("charge"))),
        "intensity": table.numbers("ms1_intensity"),
        "q_value": [math.inf if rank > 1 else q for q, rank in ranked],
        "decoy": [label == -1 or is_decoy for label, is_decoy in labels],
    }


def _diann(table: Table) -> Fields:
    peptides, charges = table.text("Modified.Sequence"), table.numbers("Precursor.Charge")
    if "Precursor.Mz" in table:
        mz = table.numbers("Precursor.Mz")
    else:
        masses = {peptide: _mass(peptide) for peptide in set(peptides)}
        mz = [mz_of(masses[peptide], z) for peptide, z in zip(peptides, charges, strict=True)]
    # A run's own q-value is not enough. The library's is zero where DIA-NN made none.
    overall = np.array(table.numbers("Lib.Q.Value"))
    if not (overall > 0).any():
        overall = np.array(table.numbers("Global.Q.Value"))
    return {
        "run": table.text("Run"),
        "peptide": peptides,
        "protein": table.text("Protein.Group"),
        "charge": charges,
        "mz": mz,
        "intensity": table.numbers("Precursor.Quantity"),
        "q_value": np.fmax(table.numbers("Q.Value"), overall).tolist(),
        "spectra": [0] * len(peptides),
        "decoy": _flags(table, "Decoy"),
    }


def _mass(peptide: str) -> float:
    """NaN unless every residue and modification is a common one."""
    from pyteomics.mass import calculate_mass, std_aa_mass  # slow to load, and needed only here

    added = (
        _UNIMOD.get(name.removeprefix("UniMod:"), math.nan)
        for name in re.findall(r"\((.*?)\)", peptide)
    )
    residues = (std_aa_mass.get(letter, math.nan) for letter in bare(peptide))
    return sum(added) + sum(residues) + calculate_mass(formula="H2O")


class _Format(NamedTuple):
    """It is known by its ``marks``.

    ``times`` gives the unit of each column that may hold the time.
    """

    marks: list[str]
    times: dict[str, str | None]
    fields: Callable[[Table], Fields]
    others: str


_FORMATS = (
    _Format(
        ["Raw file", "Modified sequence"],
        {"Retention time": "min"},
        _maxquant,
        "Leading razor protein|Leading proteins|Proteins|Charge|m/z|Intensity|PEP|MS/MS count|"
        "Reverse|Decoy|Potential contaminant|Contaminant|Type",
    ),
    _Format(
        ["Spectrum", "Peptide", "Calculated M/Z"],
        {"Retention": "s"},
        _fragpipe,
        "Modified Peptide|Protein|Charge|Intensity|Probability|PeptideProphet Probability|"
        "Expectation",
    ),
    _Format(
        ["filename", "peptide", "calcmass"],
        {"rt": "min"},
        _sage,
        "proteins|charge|ms1_intensity|spectrum_q|rank|label|is_decoy",
    ),
    _Format(
        ["Run", "Modified.Sequence"],
        {"RT": "min"},
        _diann,
        "Protein.Group|Precursor.Charge|Precursor.Mz|Precursor.Quantity|Q.Value|Decoy|"
        "Lib.Q.Value|Global.Q.Value",
    ),
    *(
        _Format(
            [name, "peptide"],
            _PLAIN_TIMES,
            _plain,
            "protein|charge|mz|intensity|pep|contaminant|transferred|"
            + "|".join(_PLAIN_Q + _PLAIN_DECOY),
        )
        for name in ("sample", "run")
    ),
)


def read_matches(path: Path, time_unit: str | None) -> Iterator[Match]:
    """``time_unit`` is for a time column that does not say; by default it is in seconds."""
    keep = {
        heading(name)
        for form in _FORMATS
        for name in (*form.marks, *form.times, *form.others.split("|"))
    }
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        from warpdiff.formats.tables.parquet import parquet_columns  # slow to load

        columns, titles, count = parquet_columns(path, keep.__contains__, MOST_ROWS)
        table = Table(path, columns, titles, list(range(1, count + 1)), "\t")
    else:
        table = read_table(path, *(f.marks for f in reversed(_FORMATS)), keep=keep.__contains__)
    form = next((form for form in _FORMATS if all(name in table for name in form.marks)), None)
    if form is None:
        raise InputError(f"{path}: its columns are not those of DIA-NN, Sage or a plain table.")
    column = _first(table, *form.times)
    seconds = seconds_per(form.times[column] or time_unit or "s")
    fields: Fields = form.fields(table) | {"rt": [time * seconds for time in table.numbers(column)]}
    sequences = {peptide: bare(peptide) for peptide in set(fields["peptide"])}
    fields["sequence"] = [sequences[peptide] for peptide in fields["peptide"]]
    for values in zip(*fields.values(), strict=True):
        yield Match(**dict(zip(fields, values, strict=True)))
