"""Writes the report."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from warpdiff.formats.atomic import write_text
from warpdiff.plots import evaluation
from warpdiff.plots.page import render
from warpdiff.plots.style import save
from warpdiff.steps._results import read_frame, read_frames
from warpdiff.study.paths import unlinked

_FEWEST_LISTED, _MOST_LISTED = 100, 1000


@dataclass(frozen=True)
class _Result:
    """One analysis, as the page's template sees it."""

    method: str
    folder: str
    setting: str
    threshold: float
    tables: dict[str, pd.DataFrame]
    pictures: dict[str, Path]

    @property
    def listed(self) -> pd.DataFrame:
        table = self.tables["candidates"]
        table = table.assign(uncalled=table["q_value"] > self.threshold)
        count = min(
            max((table["q_value"] <= self.threshold).sum() + 20, _FEWEST_LISTED), _MOST_LISTED
        )
        idle = [
            name
            for name in ("contrast", "flags")
            if table[name].nunique() < 2 and (name == "contrast" or not any(table[name]))
        ]
        return table.drop(columns=idle).head(count)

    @property
    def findings(self) -> list[dict[Any, Any]]:
        table, tests = self.tables["candidates"], self.tables["tests"].to_dict("records")
        for test in tests:
            called = table[
                (table["contrast"] == test["contrast"]) & (table["q_value"] <= self.threshold)
            ]
            test["up"], test["flagged"] = Counter(called["up_in"]), sum(map(bool, called["flags"]))
            test["best"] = next(iter(called.to_dict("records")), None)
        return tests

    @property
    def warnings(self) -> list[str]:
        rows = self.tables["quality"].to_dict("records")
        return [
            f"Run {row['sample']} {row['warning']} ({self.method}; correlation with the others "
            f"{row['correlation_after']:.2f}). Check it, and consider leaving it out."
            for row in rows
            if row["warning"]
        ]


def _pictures(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.png"))}


def run(
    summary: Path,
    figures: list[Path],
    provenance: list[Path],
    page: Path,
    overall: Path,
    settings: dict[str, Any],
) -> None:
    record, swept = json.loads(provenance[0].read_text("utf-8")), settings["swept"]
    results = [
        _Result(
            analysis["method"],
            analysis["folder"],
            ", ".join(f"{name} = {value}" for name, value in analysis["values"].items()),
            record["settings"]["detect"]["q_threshold"],
            read_frames(map(unlinked, analysis["files"])),
            _pictures(folder),
        )
        for analysis, folder in zip(settings["analyses"], figures, strict=True)
    ]
    table = read_frame(summary, text=swept)
    overall.mkdir(parents=True, exist_ok=True)
    curves = {
        result.method: (result.tables["precision_recall"], result.tables["precision_recall_mz"])
        for result in results
        if "precision_recall" in result.tables
    }
    if curves:
        save(evaluation.precision_recall(curves), overall / "precision_recall.png")
    if swept:
        save(evaluation.sweep(table, swept), overall / "sweep.png")
    html = render(
        results=results,
        record=record,
        classes=Counter(sample["group"] for sample in record["samples"]),
        summary=table,
        swept=swept,
        pictures=_pictures(overall),
        settings_text=yaml.safe_dump(record["settings"], sort_keys=False, allow_unicode=True),
    )
    write_text(page, html)
