"""Real runs with added spikes, judged by score.py. Each figure is the mean of three seeds."""

import pandas as pd

from benchmarks.harness import FOLDER, analyse, score, show, spike_in_study, tool

SEEDS = (1, 2, 3)


def table(rows, by):
    means = pd.DataFrame(rows).groupby(by, sort=False).mean().drop(columns="spread_before")
    if "false_calls" in means:
        means["false share"] = means["false_calls"] / (means["false_calls"] + means["true_calls"])
    show(means.reset_index())


def defaults(seeds=SEEDS, drifts=(0, 40)):
    rows = []
    for drift in drifts:
        for seed in seeds:
            study = spike_in_study(seed, drift)
            for number, refine in enumerate((False, True)):
                detect = {"moderated": {"refine_traces": refine}}
                results = analyse(study / "samples.tsv", fresh=number == 0, detect=detect)
                name = "warpdiff, refine_traces" if refine else "warpdiff"
                rows.append({"drift": drift, "pipeline": name} | score(study, results / "cpm"))
            tool("openms_baseline", study, FOLDER / "openms")
            rows.append({"drift": drift, "pipeline": "pyOpenMS"} | score(study, FOLDER / "openms"))
    table(rows, ["drift", "pipeline"])


def welch():
    rows, methods = [], ["none", "cpm", "dtw", "mcca"]
    for seed in SEEDS:
        study = spike_in_study(seed, 40)
        for scope in ("per_class", "pooled"):
            align, detect = (
                {"methods": methods, "scope": scope},
                {"statistic": "welch", "permutations": 0},
            )
            results = analyse(
                study / "samples.tsv", fresh=scope == "per_class", align=align, detect=detect
            )
            for method in methods:
                found = score(study, results / method)
                rows.append(
                    {"method": method, "scope": scope}
                    | {k: v for k, v in found.items() if "calls" not in k}
                )
    table(rows, ["method", "scope"])


def main():
    defaults()
    print("Seeds 11 to 16, on which no setting was tried:\n")
    defaults(range(11, 17), [40])
    print("The thesis's statistic, at drift 40:\n")
    welch()
