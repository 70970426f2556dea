"""The sheets of ``results.xlsx``."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from warpdiff.formats.tables.workbook import MOST_COLUMNS, MOST_ROWS
from warpdiff.formats.tables.writer import Columns
from warpdiff.model.names import order_of_names
from warpdiff.report.column_meanings import MEANINGS, OF_SHEETS
from warpdiff.report.result import Result
from warpdiff.results.catalogue import Catalogue

_MOST_AMOUNTS = 2_000_000  # A spreadsheet with more cells than this is slow to open.
_TITLES = {"compound": ("Compounds", "Areas"), "protein": ("Proteins", "Protein amounts")}
_TABLES = {
    "Discordant peptides": "discordant_peptides",
    "Unexplained": "unexplained",
    "Sets": "sets",
    "Pathways": "pathways",
    "Targets": "targets",
    "Corrections": "applied_corrections",
    "Design": "design",
}
_KEYS = {"compound": ("compound", "feature", "name", "mz", "rt"), "protein": ("protein", "gene")}


def workbook_sheets(
    result: Result, catalogues: Sequence[Catalogue], names: Sequence[str]
) -> dict[str, Columns]:
    """Return each sheet by its title. ``names`` are those of the catalogues' runs."""
    sheets: dict[str, Columns] = {}
    notes = {}
    for catalogue in catalogues:
        listed, amounts = _TITLES[catalogue.kind]
        sheets[listed] = {title: catalogue.listing[title] for title in catalogue.listing.titles}
        sheets[amounts], notes[amounts] = _amounts(catalogue, names)
    for title, name in _TABLES.items():
        if name in result.tables and len(frame := result.tables[name]):
            sheets[title] = {column: frame[column].to_numpy() for column in frame.columns}
    settings = dict(_flattened(result.record["settings"]))
    settings |= {f"version of {name}": each for name, each in result.record["versions"].items()}
    sheets["Settings"] = {"setting": list(settings), "value": list(settings.values())}
    for title, columns in sheets.items():
        if len(next(iter(columns.values()))) > MOST_ROWS:
            sheets[title] = {name: cells[:MOST_ROWS] for name, cells in columns.items()}
            notes[title] = "It has only as many rows as a sheet can hold."
    return {"About": _about(sheets, notes)} | sheets


def _amounts(catalogue: Catalogue, names: Sequence[str]) -> tuple[Columns, str]:
    """Return each entry's amounts, best first, and a note if some had to be left out."""
    every = catalogue.first_rows()
    runs = order_of_names(names)[: MOST_COLUMNS - len(_KEYS[catalogue.kind])]
    rows = every[: _MOST_AMOUNTS // len(runs)]
    keys = _KEYS[catalogue.kind]
    columns = {key: catalogue.listing[key][rows] for key in keys if key in catalogue.listing}
    areas = catalogue.measured[catalogue.entry[rows]].astype(np.float32)
    for k in runs:
        columns[f"{names[k]} (area)" if names[k] in MEANINGS else names[k]] = areas[:, k]
    if len(rows) == len(every) and len(runs) == len(names):
        return columns, ""
    return columns, f"It has only the best {len(rows):,} of {len(every):,}, in {len(runs):,} runs."


def _flattened(settings: Mapping[str, Any], start: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{start}{name}.")
        elif isinstance(value, list | dict):
            yield start + name, json.dumps(value, ensure_ascii=False)
        else:
            yield start + name, value


def _about(sheets: Mapping[str, Columns], notes: Mapping[str, str]) -> Columns:
    """Return a row for each sheet, and one for each of its columns but those of single runs."""
    rows = []
    for title, columns in sheets.items():
        rows.append((title, "", f"{OF_SHEETS[title]} {notes.get(title, '')}".strip()))
        rows += [(title, name, MEANINGS[name]) for name in columns if name in MEANINGS]
    return dict(zip(("sheet", "column", "meaning"), zip(*rows, strict=True), strict=True))
