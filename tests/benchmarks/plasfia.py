"""Forty laboratory spikes in plasma, by flow injection: 100 against 10 ng/mL."""

import numpy as np

from benchmarks.harness import analyse, discoveries, shared, show
from support import read
from warpdiff.binning.collect import collect
from warpdiff.formats.raw.reader import read_scans

PPM = 5e-6


def main():
    data, classes = shared("data/plasfia"), ["ng100", "ng10"]
    sheet = read(data / "samples.tsv").set_index("class")
    called = discoveries(analyse(data / "samples.tsv", contrast=classes) / "cpm")
    runs = [[collect(read_scans(data / path)) for path in sheet["path"][c]] for c in classes]
    counts, errors = [], []
    for mz in read(data / "spikes.tsv")["mz"]:
        own = called[(abs(called["mz"] / mz - 1) <= 2 * PPM) & (called["up_in"] == classes[0])]
        high, low = (
            sum(run.between(mz * (1 - PPM), mz * (1 + PPM)).intensity.sum() for run in side)
            for side in runs
        )
        counts.append(len(own))
        if len(own):
            errors.append(abs(own["log2_fold_change"].iloc[0] - np.log2(high / max(low, 1))))
    row = {"of 40, found once": counts.count(1), "more than once": sum(n > 1 for n in counts)}
    row["median error of the log2 fold change, against the raw traces"] = np.median(errors)
    show([row | {"compounds called": called["compound"].nunique()}])
