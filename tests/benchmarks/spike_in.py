"""Real unit-resolution runs with added spikes and 40 s of drift, judged by score.py."""

import pandas as pd

from benchmarks.harness import FOLDER, analyse, score, show, spike_in_study, tool

WANTED = ["results/cpm/candidates.tsv", "results/cpm/warps.tsv"]


def table(rows, by):
    means = pd.DataFrame(rows).groupby(by, sort=False).mean().drop(columns="spread_before")
    if "false_calls" in means:
        means["false share"] = means["false_calls"] / (means["false_calls"] + means["true_calls"])
    show(means.reset_index())


def main():
    rows = []
    for seeds in (range(1, 11), range(11, 17)):
        for seed in seeds:
            study, label = spike_in_study(seed, 40), {"seeds": f"{seeds[0]} to {seeds[-1]}"}
            for refine in (False, True):
                detect = {"moderated": {"refine_traces": refine}}
                results = analyse(study / "samples.tsv", WANTED, not refine, detect=detect)
                name = "warpdiff, refine_traces" if refine else "warpdiff"
                rows.append(label | {"pipeline": name} | score(study, results / "cpm"))
            tool("openms_baseline", study, FOLDER / "openms")
            rows.append(label | {"pipeline": "pyOpenMS"} | score(study, FOLDER / "openms"))
    table(rows, ["seeds", "pipeline"])
