"""50,000 peptides at an Orbitrap's real size (full_size.py), in 4 + 4 and in 40 + 40 runs."""

import json

from benchmarks.harness import FOLDER, analyse, discoveries, job_costs, show, tool

WANTED = ["results/cpm/candidates.tsv", "results/cpm/features.tsv"]


def full_size_study(each):
    study = FOLDER / f"full_size_{each}"
    if not (study / "amounts.tsv").exists():
        tool("full_size", study, "--each", each)
    return study


def row(each):
    study = full_size_study(each)
    results = analyse(study / "samples.tsv", WANTED)
    scores = json.loads(tool("score_cohort", study, results / "cpm"))
    called = scores["true"] + scores["false"]
    costs = job_costs(results)
    show(costs[costs["seconds"] > costs["seconds"].sum() / 20].to_dict("records"))
    return (
        {"runs": 2 * each}
        | scores
        | {
            "share of the oracle": scores["true"] / scores["oracle_true"],
            "false share": scores["false"] / called,
            "rows for each call": discoveries(results / "cpm")["compound"].nunique() / called,
        }
    )


def main():
    for each in (4, 40):
        show([row(each)])
