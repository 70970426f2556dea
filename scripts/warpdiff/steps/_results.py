"""Gives the figures and the report their tables, as data frames."""

from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from warpdiff.formats.store import load
from warpdiff.formats.table_reader import read_table
from warpdiff.results.listing import Listing

_TEXT = {
    *("sample", "class", "type", "channel", "peptide", "protein", "contrast", "up_in", "null"),
    *("warning", "flag", "flags", "form", "chosen", "method", "folder"),
    *("model", "measure", "quantity", "kind", "distance", "other"),
    *("forms", "name", "evidence", "polarity", "batch", "source", "judged_on", "replicates"),
    "feature",
}


def read_frame(path: Path, text: Collection[str] = ()) -> pd.DataFrame:
    """Names stay text, whatever they look like. Every other column is numbers."""
    table = read_table(path, [])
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


def _frame_of(listing: Listing) -> pd.DataFrame:
    columns = listing.columns.items()
    return pd.DataFrame({name: pd.Series(values, dtype=values.dtype) for name, values in columns})
