"""A finished study that gets a tenth more runs, beside starting again with all of them."""

import shutil

import numpy as np
import pandas as pd

from benchmarks.harness import FOLDER, seconds, shared, show
from benchmarks.large_cohort import cohort_of
from support import read, run_study


def calls(results):
    table = read(results / "cpm/compounds.tsv")
    return table[table["q_value"] <= 0.05]


def also_called(results, other):
    """Whether each call has an ion where a call of the ``other`` results has one, either way up."""

    def ions(folder):
        table = read(folder / "cpm/ions.tsv")
        return table.merge(calls(folder)[["compound", "up_in"]])

    theirs, ours = ions(other), ions(results)
    is_near = np.abs(ours["mz"].to_numpy()[:, None] / theirs["mz"].to_numpy() - 1) < 1e-5
    is_near &= np.abs(ours["rt"].to_numpy()[:, None] - theirs["rt"].to_numpy()) < 5
    is_near &= ours["up_in"].to_numpy()[:, None] == theirs["up_in"].to_numpy()
    return ours.assign(agrees=is_near.any(axis=1)).groupby("compound")["agrees"].any()


def agreement(grown, fresh):
    """The correlation of the two analyses' fold changes, in the compounds that both list."""
    one, other = (read(each / "cpm/compounds.tsv").sort_values("mz") for each in (grown, fresh))
    both = pd.merge_asof(one, other, on="mz", tolerance=1e-3, direction="nearest")
    both = both[(both["rt_x"] - both["rt_y"]).abs() < 3]
    return both["log2_fold_change_x"].corr(both["log2_fold_change_y"])


def grow(name, whole, classes, **settings):
    folder, sheet = FOLDER / f"growing_{name}", read(whole)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    later = sheet[sheet["class"].isin(classes)].tail(round(len(sheet) / 11)).index
    sheet.drop(later).to_csv(folder / "first.tsv", sep="\t", index=False)
    settings |= {"samples": str(whole), "runs_dir": str(whole.parent)}
    first = run_study(folder, settings | {"samples": "first.tsv", "outdir": "first"}, "tables")
    taken = {
        outdir: seconds(lambda own=settings | more | {"outdir": outdir}: run_study(folder, own))
        for outdir, more in (("grown", {"extends": "first"}), ("fresh", {}))
    }
    grown, fresh = folder / "grown", folder / "fresh"
    old, new = (read(each / "cpm/ions.tsv")["compound"] for each in (first, grown))
    areas, later = (read(each / "cpm/features.tsv") for each in (first, grown))
    return (
        {"study": name, "runs": len(sheet)}
        | taken
        | {
            "ratio": taken["grown"] / taken["fresh"],
            "old compounds": old.nunique(),
            "new compounds": new.nunique() - old.nunique(),
            "numbers and areas stay": new.head(len(old)).equals(old)
            and later[areas.columns].head(len(areas)).equals(areas),
            "calls": len(calls(grown)),
            "also fresh": also_called(grown, fresh).sum(),
            "fresh calls": len(calls(fresh)),
            "fold changes' correlation": agreement(grown, fresh),
            "also grown": also_called(fresh, grown).sum(),
        }
    )


def main():
    show([grow("sacurine", shared("data/sacurine/samples.tsv"), ["Male", "Female"])])
    show([grow("simulated", cohort_of(1000) / "samples.tsv", ["case", "control"])])
