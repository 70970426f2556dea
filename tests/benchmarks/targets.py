"""The real urine runs of data/sacurine: targets, recalibration, and formulas without a library."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.harness import FOLDER, shared, show
from support import read, run_study
from warpdiff.annotate.annotation import Annotation
from warpdiff.annotate.formulas import ions_to_explain, likeliest_formulas
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.model.chemistry import base_form


def analysed(name, **settings):
    settings |= {"samples": str(shared("data/sacurine/samples.tsv")), "outdir": name}
    return run_study(FOLDER / "targets", settings, "tables")


def following_published(targets):
    """Each found target's Pearson correlation of log areas, once both tables' runs are scaled."""
    published = pd.read_csv(shared("data/cohorts/sacurine/areas.tsv.gz"), sep="\t", index_col=0)
    ours = targets[targets["status"] != "absent"].set_index("name")
    people = [name for name in ours if name.startswith("HU")]

    def relative(areas):
        logs = np.log(areas[people].clip(lower=1))
        return logs - logs.sub(logs.median(axis=1), axis=0).median()

    return relative(ours).corrwith(relative(published.loc[ours.index]), axis=1)


def sure_at_wrong_masses(results):
    """The share of the main ions with a sure formula, as they are and once their m/z are moved."""
    study = load(results / "work/cpm/quantities.npz", Quantities)
    known = load(results / "work/cpm/annotation.npz", Annotation)
    forms = [base_form(1, -1)] * len(known.main)
    size = study.features.mean_area() + 1e-30
    for ppm in (0, -12, 12):
        mz = known.corrected(study.features.mz) * (1 + 1e-6 * ppm)
        moved = replace(study, features=replace(study.features, mz=mz))
        ions = ions_to_explain(moved, size, known.main, forms, 0.5)
        sure = (likeliest_formulas(ions).probability >= 0.9).sum()
        yield {"moved by (ppm)": ppm, "sure": sure / len(forms)}


def main():
    named = analysed("named", library=str(shared("data/sacurine/library.tsv"))) / "cpm"
    targets = read(named / "targets.tsv")
    names = read(named / "compounds.tsv")["name"].dropna().str.split(" | ", regex=False).explode()
    row = {"targets": len(targets)} | targets["status"].value_counts().to_dict()
    row["r > 0.9"] = (following_published(targets) > 0.9).sum()
    row["controls found"] = targets["compound"][targets["name"].str.contains("absent")].count()
    row["error before (ppm)"] = read(named / "mass_errors.tsv")["error"].median()
    row["after"] = targets["mz_error_ppm"].median()
    show([row | {"names": names.nunique(), "on several compounds": names.duplicated().sum()}])

    blind = analysed("blind")
    compounds = read(blind / "cpm/compounds.tsv")
    both = targets.dropna(subset="compound").merge(
        compounds, on="compound", suffixes=("", " given")
    )
    both["right"] = both["formula"] == both["formula given"]
    show(both.groupby("formula_confidence")["right"].agg(["size", "sum"]).reset_index())
    show(both.loc[~both["right"], ["name", "formula", "formula given", "formula_probability"]])
    show(compounds[["mz", "rt", "formula", "formula_probability"]].head(3))
    show(list(sure_at_wrong_masses(blind)))
