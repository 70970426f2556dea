"""The filter that the TVD chooses, beside each fixed one. Figures are mean average precisions."""

import json

import pandas as pd

from benchmarks.harness import analyse, cohort_study, show, spike_in_study, tool
from benchmarks.qtof import transplant_study
from support import read

PEAK_WIDTHS = (0, 0.5, 1, 2, 4)


def precisions(study, scorer):
    results = analyse(study / "samples.tsv")
    width = json.loads((results / "cpm/provenance.json").read_text())["measured"]["peak_width"]
    row = {"the TVD's": json.loads(tool(scorer, study, results / "cpm"))["average_precision"]}
    sweep = {"smoothing.time_widths": [[round(count * width, 1)] for count in PEAK_WIDTHS]}
    analyse(study / "samples.tsv", fresh=False, sweep=sweep)
    for count, folder in zip(PEAK_WIDTHS, read(results / "sweep.tsv")["folder"], strict=True):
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
