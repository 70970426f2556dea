"""Writes one row for each method and setting."""

import statistics
from collections import defaultdict
from pathlib import Path
from typing import Any

from warpdiff.formats.tables.reader import Table, read_table
from warpdiff.formats.tables.writer import write_rows
from warpdiff.steps.common.analysis import Analysis

_USED = (
    *("quality", "smoothing", "scores", "tests", "classification", "evaluation"),
    *("landmarks", "proteins", "panel_scores", "replication"),
)


def run(tables: list[Path], table: Path, analyses: list[Analysis]) -> None:
    rows, by_folder = [], defaultdict(list)
    for path in tables:
        by_folder[path.parent].append(path)
    for analysis in analyses:
        own = by_folder[table.parent / analysis.folder]
        used = {path.stem: read_table(path, []) for path in own if path.stem in _USED}
        row = analysis.values | {"method": analysis.method} | _figures(used, analysis.q_threshold)
        row |= {"polarity": analysis.polarity} if analysis.polarity else {}
        rows.append(row | {"folder": analysis.folder})
    # Abundance is no aligner, so it gets a row only where there is nothing else, or in a sweep.
    aligners = [row for row in rows if row["method"] != "abundance"]
    write_rows(table, rows if analyses[0].values else aligners or rows)


def _figures(tables: dict[str, Table], threshold: float) -> dict[str, Any]:
    row: dict[str, Any] = {}
    if (tests := tables.get("tests")) and any(tests.numbers("labellings")):
        row |= {
            name: int(sum(tests.numbers(name))) for name in ("discoveries", "ions", "compounds")
        }
    for scores in filter(None, (tables.get("evaluation"), tables.get("scores"))):
        row |= {name: scores.numbers(name)[0] for name in scores.columns}
    if quality := tables.get("quality"):
        kinds = zip(quality.numbers("correlation_after"), quality.text("type"), strict=True)
        row["run_correlation"] = round(
            statistics.median(v for v, kind in kinds if kind == "sample"), 4
        )
        row["runs_flagged"] = sum(map(bool, quality.text("warning")))
    if smoothing := tables.get("smoothing"):
        row["tvd"] = round(min(smoothing.numbers("tvd")), 4)
    if (held_out := tables.get("classification")) and held_out.rows:
        # The weakest penalty gives the widest margin, and needs no tuning on these same runs.
        penalties = held_out.numbers("penalty")
        tried = zip(held_out.numbers("accuracy"), penalties, strict=True)
        weakest = [value for value, penalty in tried if penalty == min(penalties)]
        row["held_out_accuracy"] = round(statistics.mean(weakest), 4)
    if (panels := tables.get("panel_scores")) and panels.rows:
        row["panel_auc"] = panels.numbers("auc")[0]
    if later := tables.get("replication"):
        row["replicated"] = later.text("replicates").count("true")
    if landmarks := tables.get("landmarks"):
        errors = [value for value in landmarks.numbers("held_out_error") if value == value]
        row["held_out_error"] = round(statistics.median(errors), 3) if errors else None
    if (proteins := tables.get("proteins")) and "q_value" in proteins:
        row["protein_discoveries"] = sum(q <= threshold for q in proteins.numbers("q_value"))
    elif proteins:
        row["proteins_quantified"] = sum(value > 0 for value in proteins.numbers("abundance"))
    return row
