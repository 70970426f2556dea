"""Every aligner on the spike-in studies at drift 40, with default settings."""

import numpy as np

from benchmarks.harness import analyse, score, seconds, spike_in_study
from benchmarks.spike_in import table
from support import read
from warpdiff.align.registry import METHODS


def interval_coverage(study, results):
    """The share of landmark sightings whose 90 % interval holds the landmark's mean
    aligned time.
    """
    warps, marks = (
        dict(list(read(results / "warps.tsv").groupby("sample"))),
        read(study / "landmarks.tsv"),
    )
    for column in ("rt_aligned", "rt_aligned_sd"):
        marks[column] = [
            np.interp(m.rt, warps[m.sample].rt, warps[m.sample][column]) for m in marks.itertuples()
        ]
    off = (marks.rt_aligned - marks.groupby("landmark").rt_aligned.transform("mean")).abs()
    return (
        (off <= 1.645 * marks.rt_aligned_sd).mean() if marks.rt_aligned_sd.notna().any() else np.nan
    )


def main():
    rows, methods = [], ["none", *METHODS]
    analyse(
        spike_in_study(1, 40) / "samples.tsv", "alignments", align={"methods": methods}
    )  # compiles
    for seed in (1, 2, 3):
        study = spike_in_study(seed, 40)
        analyse(study / "samples.tsv", "alignments", align={"methods": ["none"]})
        times = {}
        for method in methods:
            times[method] = seconds(
                lambda s=study, m=method: analyse(
                    s / "samples.tsv", "alignments", False, align={"methods": [m]}
                )
            )
        wanted = [f"results/{method}/candidates.tsv" for method in methods]
        results = analyse(study / "samples.tsv", wanted, False, align={"methods": methods})
        for method in methods:
            taken = (
                times[method] - times["none"] + (times["cpm"] - times["none"]) * (method == "hbcpm")
            )
            more = {"seconds": taken, "intervals cover": interval_coverage(study, results / method)}
            rows.append({"method": method} | score(study, results / method) | more)
    table(rows, ["method"])
