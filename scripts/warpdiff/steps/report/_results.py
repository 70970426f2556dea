"""Gives the figures and the report their tables, as data frames."""

import json
from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from warpdiff.formats.store import load
from warpdiff.formats.tables.reader import read_table
from warpdiff.report.description import Description
from warpdiff.report.result import Result
from warpdiff.results.listing import Listing

_TEXT = {
    *("sample", "class", "type", "channel", "peptide", "protein", "contrast", "up_in", "null"),
    *("warning", "flag", "flags", "form", "chosen", "method", "folder"),
    *("model", "measure", "quantity", "kind", "distance", "other"),
    *("forms", "name", "evidence", "polarity", "batch", "source", "judged_on", "replicates"),
    *("feature", "set", "names", "gene", "description", "charges", "has_spectrum"),
    *("interval_note", "chemical_class", "predicted_class", "error_unit"),
    *("status", "formula", "identifiers", "change", "note", "pathway", "putative_names", "ids"),
}


def read_frame(path: Path, text: Collection[str] = ()) -> pd.DataFrame:
    """Names stay text, whatever they look like. Every other column is numbers."""
    table = read_table(path, [])
    if path.stem == "design":  # It has the sheet's own columns.
        text = set(table.titles.values()) - {"unit", "scale_factor"}
    if path.stem == "pathways":
        text = {"compounds"}
    return pd.DataFrame(
        {
            title: pd.Series(table.text(name), dtype=object)
            if title in _TEXT or title in text
            else table.numbers(name)
            for name, title in table.titles.items()
        }
    )


def read_frames(paths: Iterable[Path]) -> dict[str, pd.DataFrame]:
    """Return the frames by name. A table that has a listing among ``paths`` is not parsed."""
    sources = {path.stem: path for path in sorted(paths, key=lambda path: path.suffix == ".npz")}
    return {
        name: _frame_of(load(path, Listing)) if path.suffix == ".npz" else read_frame(path)
        for name, path in sources.items()
    }


def read_result(
    folder: str, tables: Iterable[Path], provenance: Path, description: Path | None, polarity: str
) -> Result:
    """Return the results of one method. Those of spectral counts have no ``description``."""
    record = json.loads(provenance.read_text("utf-8"))
    words = load(description, Description) if description else Description([], [])
    return Result(folder, read_frames(tables), record, words, polarity)


def _frame_of(listing: Listing) -> pd.DataFrame:
    columns = listing.columns.items()
    return pd.DataFrame({name: pd.Series(values, dtype=values.dtype) for name, values in columns})
