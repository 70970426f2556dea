"""Sets the scores of all methods and settings against the truth in one table."""

from pathlib import Path

import pandas as pd

from warpdiff.errors import InputError
from warpdiff.formats.tables.writer import write_rows
from warpdiff.steps.common.analysis import Analysis


def run(scores: list[Path], table: Path, analyses: list[Analysis]) -> None:
    """Write a row for each of the ``analyses`` that has a table among ``scores``."""
    if not scores:
        raise InputError(f"{table} needs two classes, and the setting truth or reference.runs.")
    by_folder = {path.parent: path for path in scores}
    rows = []
    for analysis in analyses:
        if path := by_folder.get(table.parent / analysis.folder):
            own = pd.read_csv(path, sep="\t")
            row = analysis.values | {"method": analysis.method}
            row |= {"polarity": analysis.polarity} if analysis.polarity else {}
            row |= {str(name): column[0] for name, column in own.items()}
            rows.append(row | {"folder": analysis.folder})
    write_rows(table, rows)
