"""50,000 peptides at an Orbitrap's real size (full_size.py), in 4 + 4 and in 40 + 40 runs."""

import json

from benchmarks.harness import FOLDER, analyse, discoveries, job_costs, show, tool


def full_size_study(each):
    study = FOLDER / f"full_size_{each}"
    if not (study / "amounts.tsv").exists():
        tool("full_size", study, "--each", each)
    return study


def row(each):
    study = full_size_study(each)
    results = analyse(study / "samples.tsv", "all")
    scores = json.loads(tool("score_cohort", study, results / "cpm"))
    called = scores["true"] + scores["false"]
    costs = job_costs(results)
    is_costly = (costs["seconds"] > costs["seconds"].sum() / 20) | (costs["MB"] > 500)
    show(costs[is_costly].to_dict("records"))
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
