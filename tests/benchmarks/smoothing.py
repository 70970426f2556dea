"""The filter that the TVD chooses, beside each fixed one. Figures are mean average precisions."""

import json

import pandas as pd

from benchmarks.harness import analyse, cohort_study, show, spike_in_study, tool
from benchmarks.qtof import transplant_study
from warpdiff.study.settings import Point

NAME = "smoothing.time_widths"
PEAK_WIDTHS = (0, 0.5, 1, 2, 4)


def precisions(study, scorer):
    results = analyse(study / "samples.tsv")
    width = json.loads((results / "cpm/provenance.json").read_text())["measured"]["peak_width"]
    row = {"the TVD's": json.loads(tool(scorer, study, results / "cpm"))["average_precision"]}
    sweep = {NAME: [[round(count * width, 1)] for count in PEAK_WIDTHS]}
    folders = [f"{Point({}, {NAME: value}).folder}cpm" for value in sweep[NAME]]
    wanted = [f"results/{folder}/candidates.tsv" for folder in folders]
    analyse(study / "samples.tsv", wanted, False, sweep=sweep)
    for count, folder in zip(PEAK_WIDTHS, folders, strict=True):
        scores = json.loads(tool(scorer, study, results / folder))
        row[f"{count} peak widths"] = scores["average_precision"]
    return row


def main():
    kinds = {
        "spike_in.py, drift 40": (lambda seed: spike_in_study(seed, 40), "score"),
        "transplant.py": (transplant_study, "score_cohort"),
        "cohort.py triplicates": (lambda seed: cohort_study("triplicates", seed), "score_cohort"),
    }
    show(
        [
            {"study": name} | dict(pd.DataFrame(precisions(make(s), scorer) for s in (1, 2)).mean())
            for name, (make, scorer) in kinds.items()
        ]
    )
