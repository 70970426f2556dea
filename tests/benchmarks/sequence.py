"""A numeric outcome and drift over the sequence, on cohort.py's ``dose`` and ``fading``."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd

from benchmarks.cohorts import SEEDS, calls, row
from benchmarks.harness import (
    FOLDER,
    analyse,
    cohort_scores,
    cohort_study,
    discoveries,
    shared,
    sheet_of,
    show,
    tool,
)
from support import read

# As ``fading``, but with the given drift and markers, and if asked with one class after the other.
BUILD = """
import dataclasses, pathlib, sys, cohort
out, seed, fading, changed, blocks = sys.argv[1:]
changes = {"fading": float(fading), "changed": float(changed)}
usual = dataclasses.replace(cohort.SCENARIOS["fading"], **changes)
cohort.SCENARIOS["fading"], mixed = usual, cohort.design
def design(scenario, rng):
    sheet = mixed(scenario, rng)
    own = sheet["class"] != "QC"
    sheet.loc[own, "class"] = sorted(sheet["class"][own])
    return sheet
cohort.design = design if blocks == "True" else mixed
cohort.build(pathlib.Path(out), "fading", int(seed), 1200)
"""


def sequence_study(seed, fading, changed, blocks):
    study = FOLDER / f"sequence_{seed}_{fading}_{changed}_{blocks}"
    if not (study / "amounts.tsv").exists():
        command = [sys.executable, "-c", BUILD, study, *map(str, (seed, fading, changed, blocks))]
        subprocess.run(command, cwd=shared("tools"), check=True)
    return study


def against_the_oracle():
    dose = [cohort_scores(cohort_study("dose", seed), outcome="dose") for seed in SEEDS]
    scores = {
        "dose": dose,
        "fading": [],
        "fading, uncorrected": [],
        "fading, without its QC runs": [],
    }
    variation = []
    for study in (cohort_study("fading", seed) for seed in SEEDS):
        scores["fading"].append(cohort_scores(study))
        variation.append(
            read(analyse(study / "samples.tsv", "results/cpm/drift.tsv", False) / "cpm/drift.tsv")
        )
        scores["fading, uncorrected"].append(
            cohort_scores(study, False, normalisation={"drift": False})
        )
        sheet = read(study / "samples.tsv").query("`class` != 'QC'")
        sheet.to_csv(study / "no_qc.tsv", sep="\t", index=False)
        scores["fading, without its QC runs"].append(
            cohort_scores(study, samples=str(study / "no_qc.tsv"))
        )
    show([row(name, pd.DataFrame(own)) for name, own in scores.items()])
    show([pd.concat(variation)[["qc_cv_before", "qc_cv_after"]].mean()])


def without_drift():
    on, off = [], []
    for study in (sequence_study(seed, 0, 0.08, False) for seed in SEEDS):
        on.append(cohort_scores(study))
        off.append(cohort_scores(study, False, normalisation={"drift": False}))
    show(
        [
            {
                "no drift, corrected": calls(pd.DataFrame(on).sum()),
                "not": calls(pd.DataFrame(off).sum()),
            }
        ]
    )


def one_class_after_the_other():
    rows, wanted = [], ["results/cpm/candidates.tsv", "results/cpm/warnings.tsv"]
    for seed in range(1, 7):
        sheet, found = sequence_study(seed, 1.2, 0, True) / "samples.tsv", {"seed": seed}
        for on in (True, False):
            results = analyse(sheet, wanted, on, normalisation={"drift": on}) / "cpm"
            found["calls" if on else "uncorrected"] = discoveries(results)["compound"].nunique()
        found["the oracle's"] = json.loads(tool("score_cohort", sheet.parent, results))[
            "oracle_false"
        ]
        rows.append(
            found
            | {
                "warned": read(results / "warnings.tsv")["warning"]
                .astype(str)
                .str.contains("order")
                .any()
            }
        )
    show(rows)


def real_runs():
    """Ten injections of one sample, in the order of their time stamps.

    First eight of them are QC runs. Then all are tested against ten made-up outcomes.
    """
    rng = np.random.default_rng(0)
    for name, binning in (("qtof", {}), ("urine", {"polarity": "positive"})):
        paths = sorted(shared(f"data/{name}").glob("*.gz"))
        sheet = sheet_of({"A": paths[3:7:3], "QC": paths[:3] + paths[4:6] + paths[7:]})
        drift = read(analyse(sheet, "results/cpm/drift.tsv", binning=binning) / "cpm/drift.tsv")
        outcomes = {f"y{n}": rng.normal(size=10) for n in range(10)}
        read(sheet_of({"A": paths})).assign(**outcomes).to_csv(sheet, sep="\t", index=False)
        wanted = [f"results/sweep/outcome={y}/cpm/candidates.tsv" for y in outcomes]
        results = analyse(sheet, wanted, binning=binning, sweep={"outcome": list(outcomes)})
        count = sum(len(discoveries((results.parent / path).parent)) > 0 for path in wanted)
        show(drift.assign(batch=name, **{"of 10 outcomes, with a call": count}))


def main():
    real_runs()
    against_the_oracle()
    without_drift()
    one_class_after_the_other()
