"""Real QTOF runs with transplanted peaks (transplant.py)."""

import pandas as pd

from benchmarks.cohorts import calls
from benchmarks.harness import FOLDER, cohort_scores, shared, show, tool


def transplant_study(seed):
    study = FOLDER / f"qtof_{seed}"
    if not (study / "amounts.tsv").exists():
        tool("transplant", study, *sorted(shared("data/qtof").glob("*.gz")), "--seed", seed)
    return study


def row(name, setting, scores):
    scores = pd.DataFrame(scores)
    total = scores.sum()
    return {
        "pipeline": name,
        "setting": setting,
        "by seed": ", ".join(calls(each) for _, each in scores.iterrows()),
        "true of 60": scores["true"].mean(),
        "false share": total["false"] / max(total["true"] + total["false"], 1),
        "average precision": scores["average_precision"].mean(),
    }


def main():
    studies = [transplant_study(seed) for seed in range(1, 7)]
    show([row("warpdiff", "defaults", map(cohort_scores, studies))])
