"""Writes one row for each method and setting."""

import statistics
from pathlib import Path
from typing import Any

from warpdiff.formats.table_reader import Table, read_table
from warpdiff.formats.table_writer import write_rows
from warpdiff.study.paths import unlinked

_KEY_COLUMN = {
    "quality": "sample",
    "smoothing": "tvd",
    "tests": "contrast",
    "classification": "penalty",
    "evaluation": "average_precision",
}
_PENALTY = 1.0


def run(table: Path, settings: dict[str, Any]) -> None:
    rows = []
    for analysis in settings["analyses"]:
        paths = {path.stem: path for path in map(unlinked, analysis["files"])}
        tables = {
            name: read_table(paths[name], [key])
            for name, key in _KEY_COLUMN.items()
            if name in paths
        }
        row = analysis["values"] | {"method": analysis["method"]} | _figures(tables)
        rows.append(row | {"folder": analysis["folder"]})
    write_rows(table, rows)


def _figures(tables: dict[str, Table]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    if tests := tables.get("tests"):
        row |= {name: int(sum(tests.numbers(name))) for name in ("discoveries", "ions")}
    if scores := tables.get("evaluation"):
        row |= {name: scores.numbers(name)[0] for name in scores.columns}
    if quality := tables.get("quality"):
        kinds = zip(quality.numbers("correlation_after"), quality.text("type"), strict=True)
        row["run_correlation"] = round(
            statistics.median(v for v, kind in kinds if kind == "sample"), 4
        )
        row["runs_flagged"] = sum(map(bool, quality.text("warning")))
    if smoothing := tables.get("smoothing"):
        row["tvd"] = round(min(smoothing.numbers("tvd")), 4)
    if held_out := tables.get("classification"):
        tried = zip(held_out.numbers("accuracy"), held_out.numbers("penalty"), strict=True)
        row["held_out_accuracy"] = round(statistics.mean(v for v, p in tried if p == _PENALTY), 4)
    return row
