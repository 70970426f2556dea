"""Writes the report."""

import shlex
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
import yaml

from warpdiff.formats.atomic import write_text
from warpdiff.report.page import View, render
from warpdiff.steps.common.analysis import Analysis
from warpdiff.steps.common.notices import Notice
from warpdiff.steps.report._results import read_frame, read_result


def run(
    summary: Path,
    tables: list[Path],
    curves: Path | None,
    figures: list[Path],
    views: list[Path],
    descriptions: list[Path],
    provenance: list[Path],
    page: Path,
    overall: Path,
    analyses: list[Analysis],
    study_warnings: list[str],
    command: list[str],
    notices: list[Notice],
) -> None:
    """``command`` has the words that run this study, and ends with its results folder."""

    def own(paths: list[Path], analysis: Analysis) -> list[Path]:
        folders = page.parent / analysis.folder, page.parent / "work" / analysis.folder
        return [path for path in paths if path.parent in folders]

    results = []
    packed = []
    for analysis, record in zip(analyses, provenance, strict=True):
        description = next(iter(own(descriptions, analysis)), None)
        result = read_result(
            analysis.folder, own(tables, analysis), record, description, analysis.polarity
        )
        result = replace(
            result,
            setting=", ".join(f"{name} = {value}" for name, value in analysis.values.items()),
            is_lead=analysis.method == analyses[0].method,
            pictures=_pictures(*own(figures, analysis)),
        )
        results.append(result)
        drawing = shlex.join([*command[:-1], f"{command[-1]}/{analysis.folder}/traces/"])
        packed += [View(analysis.polarity, p.read_text(), drawing) for p in own(views, analysis)]
    swept = list(analyses[0].values)
    table = read_frame(summary, text=swept)
    _draw_comparisons(curves, table, swept, overall)
    settings = results[0].record["settings"]
    of_designs = [text for each in results if each.is_lead for text in each.design_warnings]
    html = render(
        packed,
        leads=[result for result in results if result.is_lead],
        results=[result for result in results if result.method != "abundance"],
        abundance=next((result for result in results if result.method == "abundance"), None),
        warnings=_warnings([*study_warnings, *of_designs], notices, len(table) > 1),
        summary=table,
        swept=swept,
        pictures=_pictures(overall),
        settings_text=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
    )
    write_text(page, html)


def _pictures(*folders: Path) -> dict[str, Path]:
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.svg"))}


def _warnings(
    of_study: Sequence[str], notices: Sequence[Notice], has_several: bool
) -> dict[str, list[str]]:
    """Return each warning once. If the study has several results, it lists those that gave it."""
    places: dict[str, list[str]] = {text: [] for text in of_study}
    for text, place in notices:
        places.setdefault(text, []).extend([place] if place and has_several else [])
    return places


def _draw_comparisons(
    curves: Path | None, summary: pd.DataFrame, swept: list[str], folder: Path
) -> None:
    """Gather the figures that set methods or settings side by side."""
    folder.mkdir(parents=True, exist_ok=True)
    for picture in (curves, curves.with_suffix(".svg")) if curves else ():
        shutil.copyfile(picture, folder / picture.name)
    if swept:
        from warpdiff.report import evaluation, style  # Matplotlib takes long to load.

        style.save(evaluation.sweep(summary, swept), folder / "sweep.png")
