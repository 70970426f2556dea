"""Sets the precision-recall curves and the scores of all methods and settings side by side."""

from pathlib import Path

import pandas as pd

from warpdiff.errors import InputError
from warpdiff.formats.tables.writer import write_rows
from warpdiff.report import evaluation, style
from warpdiff.steps.common.analysis import Analysis


def run(tables: list[Path], table: Path, figure: Path, analyses: list[Analysis]) -> None:
    """Write a row and draw a curve for each of the ``analyses`` that has its ``tables``."""
    if not tables:
        raise InputError(f"{table} needs two classes, and the setting truth or reference.runs.")
    rows = []
    curves = []
    for analysis in analyses:
        folder = table.parent / analysis.folder
        own = {path.stem: pd.read_csv(path, sep="\t") for path in tables if path.parent == folder}
        if own:
            row = analysis.values | {"method": analysis.method}
            row |= {"polarity": analysis.polarity} if analysis.polarity else {}
            rows.append(
                row
                | {str(name): column[0] for name, column in own["evaluation"].items()}
                | {"folder": analysis.folder}
            )
            method = f"{analysis.method} {analysis.polarity}".strip()
            pair = own["precision_recall"], own["precision_recall_mz"]
            curves.append(evaluation.Curves(method, analysis.values, *pair))
    write_rows(table, rows)
    style.save(evaluation.precision_recall(curves), figure)
