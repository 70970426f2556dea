"""Simulated high-resolution studies (cohort.py), counted by compound beside an oracle."""

import json

import pandas as pd

from benchmarks.harness import analyse, cohort_scores, cohort_study, show, tool, warning_count

SEEDS = (1, 2, 3)
STUDIES = [
    *(
        (name, 1200, SEEDS)
        for name in ("triplicates", "treatment", "cohort", "subgroup", "unequal")
    ),
    ("treatment", 10_000, SEEDS[:1]),
]


def calls(scores, prefix=""):
    """True + false calls."""
    return f"{scores[prefix + 'true']:.0f} + {scores[prefix + 'false']:.0f}"


def scores_and_warnings(study):
    wanted = [f"results/cpm/{name}.tsv" for name in ("candidates", "quality", "warnings")]
    results = analyse(study / "samples.tsv", wanted) / "cpm"
    return json.loads(tool("score_cohort", study, results)) | {"warnings": warning_count(results)}


def row(name, scores):
    total = scores.sum()
    return {
        "study": name,
        "markers": int(total["markers"]),
        "oracle": calls(total, "oracle_"),
        "warpdiff": calls(total),
        "of the oracle's": total["true"] / total["oracle_true"],
        "lowest seed": (scores["true"] / scores["oracle_true"]).min(),
        "false share": total["false"] / (total["true"] + total["false"]),
        "highest seed": (scores["false"] / (scores["true"] + scores["false"])).max(),
        "the oracle's": total["oracle_false"] / (total["oracle_true"] + total["oracle_false"]),
        "warnings": total.get("warnings"),
        "by seed": ", ".join(calls(each) for _, each in scores.iterrows()),
    }


def main():
    scores = {
        f"{name}, {count} compounds": pd.DataFrame(
            scores_and_warnings(cohort_study(name, seed, count)) for seed in seeds
        )
        for name, count, seeds in STUDIES
    }
    scores["all of 1200"] = pd.concat(list(scores.values())[:-1])
    show([row(*each) for each in scores.items()])
    others = {name: cohort_study(name, 1) for name in ("fading", "dose", "null")}
    show([{f"warnings in {n}": scores_and_warnings(s)["warnings"] for n, s in others.items()}])
    halved = [cohort_scores(cohort_study("treatment", seed), replicates=3) for seed in SEEDS]
    show([{"treatment, 3 against 3": calls(pd.DataFrame(halved).sum())}])
