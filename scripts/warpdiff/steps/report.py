"""Writes the report."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from warpdiff.formats.atomic import write_text
from warpdiff.names import about_runs
from warpdiff.report.page import render
from warpdiff.steps._analysis import Analysis
from warpdiff.steps._results import read_frame, read_frames

_FEWEST_LISTED, _MOST_LISTED = 100, 1000
_MODERATED_ONLY = ("p_value", "log2_fold_change_low", "log2_fold_change_high")


@dataclass(frozen=True)
class _Result:
    """One analysis, as the page's template sees it. That of the first method ``is_lead``."""

    method: str
    folder: str
    setting: str
    threshold: float
    tables: dict[str, pd.DataFrame]
    pictures: dict[str, Path]
    record: dict[str, Any]
    polarity: str
    is_lead: bool

    @property
    def classes(self) -> Counter[str]:
        return Counter(sample["group"] for sample in self.record["samples"])

    @property
    def inputs(self) -> list[dict[str, str]]:
        return list(self.record["inputs"])

    @property
    def table_kind(self) -> str:
        """The program whose feature table was analysed, or nothing."""
        return str(self.record["measured"].get("table", ""))

    @property
    def is_limited(self) -> bool:
        return bool(self.record["measured"].get("mz_limits"))

    @property
    def listed(self) -> pd.DataFrame:
        table = self.tables["candidates"]
        table = table.assign(uncalled=table["q_value"] > self.threshold)
        count = min(
            max((table["q_value"] <= self.threshold).sum() + 20, _FEWEST_LISTED), _MOST_LISTED
        )
        idle = [
            name
            for name in ("form", "flags", "peptide", "protein")
            if name in table and not any(table[name])
        ]
        idle += [name for name in _MODERATED_ONLY if table[name].isna().all()]
        idle += [name for name in ("mz", "rt") if table[name].isna().all()]
        idle += ["charge", "isotope"] if self.table_kind else ["feature"]
        idle += ["contrast"] * (table["contrast"].nunique() < 2)
        idle += ["mz", "charge", "isotope", "compound"] * ("channel" in table)
        return table.drop(columns=idle).head(count)

    @property
    def findings(self) -> list[dict[Any, Any]]:
        table, tests = self.tables["compounds"], self.tables["tests"].to_dict("records")
        for test in tests:
            called = table[
                (table["contrast"] == test["contrast"]) & (table["q_value"] <= self.threshold)
            ]
            flags = [set(text.split(", ")) for text in called["flags"]]
            test["up"], test["shifted"] = (
                Counter(called["up_in"]),
                sum("shifted" in f for f in flags),
            )
            test["flagged"] = sum(bool(own & {"background", "unstable"}) for own in flags)
            test["saturated"] = sum("saturated" in own for own in flags)
            test["near_threshold"] = sum("threshold" in own for own in flags)
            test["best"] = next(iter(called.to_dict("records")), None)
        return tests

    @property
    def filter_length(self) -> float:
        """Of the Hamming filter that the TVD chose, in seconds."""
        tried = self.tables["smoothing"]
        return float(tried["time_width"][tried["chosen"] == "true"].iloc[0])

    @property
    def protein_findings(self) -> list[dict[str, Any]]:
        table, found = self.tables["proteins"], []
        for name in self.tables["protein_fdr"]["contrast"].unique():
            own = table[table["contrast"] == name]
            called = Counter(own["up_in"][own["q_value"] <= self.threshold])
            found.append({"contrast": name, "tested": own["q_value"].count(), "up": called})
        return found

    @property
    def warnings(self) -> list[str]:
        """Those of the whole study first. Runs with the same trouble have one between them."""
        found = list(self.tables["warnings"]["warning"]) if "warnings" in self.tables else []
        for table in self.tables.values():
            if "warning" in table and "sample" in table:
                sentences = about_runs(table["sample"], table["warning"])
                found += [
                    f"{text}{f' ({self.method})' * ('aligned' in text)}." for text in sentences
                ]
        if "convergence" in self.tables:
            found += [
                f"The sampler {row['warning']} for the {row['quantity']}. "
                "Raise align.hbcpm.sweeps before you rely on its error bars."
                for row in self.tables["convergence"].to_dict("records")
                if row["warning"]
            ]
        return [f"In {self.polarity} mode: {text}" if self.polarity else text for text in found]


def _is_of(path: Path, results: Path, folder: str) -> bool:
    return path.parent in (results / folder, results / "work" / folder)


def _pictures(*folders: Path) -> dict[str, Path]:
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.png"))}


def run(
    summary: Path,
    tables: list[Path],
    figures: list[Path],
    views: list[Path],
    provenance: list[Path],
    page: Path,
    overall: Path,
    analyses: list[Analysis],
) -> None:
    swept = list(analyses[0].values)
    results = [
        _Result(
            analysis.method,
            analysis.folder,
            ", ".join(f"{name} = {value}" for name, value in analysis.values.items()),
            analysis.q_threshold,
            read_frames(path for path in tables if _is_of(path, page.parent, analysis.folder)),
            _pictures(*(path for path in figures if path.parent == page.parent / analysis.folder)),
            json.loads(record.read_text("utf-8")),
            analysis.polarity,
            analysis.method == analyses[0].method,
        )
        for analysis, record in zip(analyses, provenance, strict=True)
    ]
    leads = [result for result in results if result.is_lead]
    table = read_frame(summary, text=swept)
    overall.mkdir(parents=True, exist_ok=True)
    curves = {
        f"{result.method} {result.polarity}".strip(): (
            result.tables["precision_recall"],
            result.tables["precision_recall_mz"],
        )
        for result in results
        if "precision_recall" in result.tables
    }
    if curves or swept:
        from warpdiff.report import (
            evaluation,
            style,
        )  # Matplotlib takes as long to load as the rest

        if curves:
            style.save(evaluation.precision_recall(curves), overall / "precision_recall.png")
        if swept:
            style.save(evaluation.sweep(table, swept), overall / "sweep.png")
    explored = [lead.polarity for lead in leads if "compounds" in lead.tables]
    html = render(
        {polarity: path.read_text() for polarity, path in zip(explored, views, strict=True)},
        leads=leads,
        results=[result for result in results if result.method != "abundance"],
        abundance=next((result for result in results if result.method == "abundance"), None),
        warnings=list(
            dict.fromkeys(
                text
                for result in results
                if result.is_lead or result.method != "none"
                for text in result.warnings
            )
        ),
        summary=table,
        swept=swept,
        pictures=_pictures(overall),
        settings_text=yaml.safe_dump(
            leads[0].record["settings"], sort_keys=False, allow_unicode=True
        ),
    )
    write_text(page, html)
