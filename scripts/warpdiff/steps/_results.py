"""Reads the workflow's own tables back as data frames."""

from collections.abc import Collection, Iterable
from pathlib import Path

import pandas as pd

from warpdiff.formats.table_reader import read_table

_TEXT = {
    *("sample", "class", "type", "channel", "peptide", "protein", "contrast", "up_in", "null"),
    *("warning", "flag", "flags", "form", "chosen", "method", "folder"),
    *("model", "measure", "quantity", "kind", "distance", "other"),
    *("forms", "name", "evidence", "polarity", "batch", "source", "judged_on", "replicates"),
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
    return {path.stem: read_frame(path) for path in paths}
