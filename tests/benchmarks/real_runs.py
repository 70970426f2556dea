"""The areas of real Orbitrap runs beside xcms's (score_real.py), and a real cohort's drift."""

import json

import numpy as np
import pandas as pd

from benchmarks.harness import FOLDER, analyse, shared, show, tool
from support import read


def beside_xcms():
    results = analyse(shared("data/sacurine/samples.tsv"), normalisation={"drift": False})
    return json.loads(tool("score_real", results / "cpm/features.tsv"))


def largest_peak():
    """The features at faahKO's m/z 496.2, whose areas should add up to no more than the signal."""
    table = read(analyse(shared("data/faahko/samples.tsv")) / "cpm/features.tsv")
    rows = table[((table["mz"] - 496.2).abs() < 0.3) & table["rt"].between(3250, 3600)]
    return rows.iloc[:, 1:5].assign(mean_area=rows.iloc[:, 6:].mean(axis=1)).to_dict("records")


def serrf():
    """The study has no classes, so its samples are dealt at random. One class gets a change."""
    data = shared("data/cohorts/serrf")
    sheet = read(data / "samples.tsv")
    areas = pd.read_csv(data / "areas.tsv.gz", sep="\t", index_col=0).astype(float)
    replicates = sheet["sample"][sheet["class"] == "validate"]
    is_plasma = sheet["class"] == "plasma"
    sheet.loc[is_plasma, "class"] = np.random.default_rng(0).choice(["A", "B"], is_plasma.sum())
    planted = areas.index[10::20]
    areas.loc[planted, sheet["sample"][sheet["class"] == "A"]] *= 2
    FOLDER.mkdir(parents=True, exist_ok=True)
    sheet.to_csv(FOLDER / "serrf.tsv", sep="\t", index=False)
    areas.to_csv(FOLDER / "serrf_areas.tsv", sep="\t")
    table = str(FOLDER / "serrf_areas.tsv")
    results = analyse(FOLDER / "serrf.tsv", features=table, contrast=["A", "B"]) / "table"
    changes = read(results / "compounds.tsv").set_index("feature")["log2_fold_change"][planted]
    return {
        name: (own[replicates].std(axis=1) / own[replicates].mean(axis=1)).median()
        for name, own in (("raw variation", areas), ("corrected", read(results / "features.tsv")))
    } | {"planted twofold, least": 2 ** changes.min(), "most": 2 ** changes.max()}


def main():
    show([beside_xcms()])
    show(largest_peak())
    show([serrf()])
