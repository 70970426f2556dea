"""Draws the precision-recall curves of all methods and settings in one figure."""

from pathlib import Path

import pandas as pd

from warpdiff.report import evaluation, style
from warpdiff.steps.common.analysis import Analysis


def run(tables: list[Path], figure: Path, analyses: list[Analysis]) -> None:
    """Draw a curve for each of the ``analyses`` that has its ``tables``."""
    curves = []
    for analysis in analyses:
        folder = figure.parent / analysis.folder
        own = {path.stem: pd.read_csv(path, sep="\t") for path in tables if path.parent == folder}
        if own:
            method = f"{analysis.method} {analysis.polarity}".strip()
            pair = own["precision_recall"], own["precision_recall_mz"]
            curves.append(evaluation.Curves(method, analysis.values, *pair))
    style.save(evaluation.precision_recall(curves), figure)
