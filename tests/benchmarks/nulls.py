"""Studies in which nothing differs."""

from benchmarks.harness import (
    analyse,
    cohort_study,
    discoveries,
    show,
    simulated_study,
    spike_in_study,
)


def row(name, make):
    sheets = (make(seed) / "samples.tsv" for seed in range(1, 21))
    results = (analyse(sheet, "results/cpm/candidates.tsv") / "cpm" for sheet in sheets)
    calls = [count for each in results if (count := discoveries(each)["compound"].nunique())]
    return {"study": name, "of 20, those with a call": len(calls), "compounds": str(calls)}


def main():
    show([row("cohort.py null", lambda seed: cohort_study("null", seed))])
    show([row("spike_in.py without spikes", lambda seed: spike_in_study(seed, 40, 0))])
    late = simulated_study("late_class", spikes=0, class_delay=30)
    results = analyse(late / "samples.tsv", align={"methods": ["cpm", "none"]})
    show(
        [
            {
                "calls when one class elutes 30 s later": len(discoveries(results / "cpm")),
                "the same, unaligned": len(discoveries(results / "none")),
            }
        ]
    )
