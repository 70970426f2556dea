"""Designs as they really come (situations.py), each with its calls and warnings."""

from benchmarks.harness import FOLDER, analyse, show, tool, tool_module
from support import read

NAMES = (
    *("plain", "swapped", "outlier", "culture_and_medium"),
    *("partly_paired", "partly_paired_control", "injected_thrice", "injected_thrice_control"),
    *("panel_on_batch", "panel_on_batch_control"),
)


def row(name):
    study = FOLDER / "situations" / name
    if not (study / "study.yaml").exists():
        tool("situations", name, study)
    results = analyse(study / "samples.tsv") / "cpm"
    tables = (read(results / f"{table}.tsv") for table in ("tests", "warnings", "quality"))
    warnings = [text for table in tables for text in table["warning"].dropna()]
    panel = read(results / "panel_scores.tsv")[["auc", "auc_low", "auc_high"]].to_numpy().tolist()
    counts = tool_module("situations").tally(study, results)
    return {"case": name} | counts | {"panel's AUC": str(panel), "warnings": " ".join(warnings)}


def main():
    show([row(name) for name in NAMES])
