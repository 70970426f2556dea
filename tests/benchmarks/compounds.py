"""Grouping and neutral masses on cohort.py's ``treatment``, and on the demo."""

import numpy as np
import pandas as pd
import yaml

from benchmarks.harness import analyse, cohort_study, show
from support import ROOT, read


def true_ions(features, truth):
    """The row of ``truth`` that each feature is, by the scorer's rule, or -1."""
    mz, rt, width = (truth[name].to_numpy() for name in ("mz", "rt", "width"))
    found = []
    for each in features.itertuples():
        near = np.flatnonzero((abs(mz / each.mz - 1) <= 10e-6) & (abs(rt - each.rt) <= 1.5 * width))
        found.append(near[abs(rt[near] - each.rt).argmin()] if len(near) else -1)
    return np.array(found)


def counts(study, results):
    truth, ions = read(study / "ions.tsv"), read(results / "ions.tsv")
    table = read(results / "compounds.tsv").set_index("compound")
    row = true_ions(ions, truth)
    ions = ions[row >= 0].assign(
        **{f"true_{n}": truth[n].to_numpy()[row[row >= 0]] for n in ("compound", "form")}
    )
    lightest = truth.query("form == '[M+H]+' and isotope == 0").set_index("compound")
    row = true_ions(table, truth)
    table["true"] = np.where(row >= 0, truth["compound"].to_numpy()[row], -1)
    known = table[table["true"] >= 0]
    called = known[(known["q_value"] <= 0.05) & lightest["up_in"][known["true"]].notna().to_numpy()]
    mass = lightest["mz"].reindex(table["true"]).to_numpy() - 1.007276
    forms = ions.groupby("true_compound")["true_form"].nunique()
    with_mass = set(table["true"][table["neutral_mass"].notna()])
    return {
        "rows": len(known),
        "compounds": known["true"].nunique(),
        "marker rows": len(called),
        "markers": called["true"].nunique(),
        "groups": ions["compound"].nunique(),
        "mixed": (ions.groupby("compound")["true_compound"].nunique() > 1).sum(),
        "masses": table["neutral_mass"].count(),
        "right": (abs(table["neutral_mass"] / mass - 1) <= 10e-6).sum(),
        "two forms": (forms > 1).sum(),
        "two forms and a mass": len(with_mass & set(forms.index[forms > 1])),
    }


def ratios(n):
    return {
        "rows for each true compound": n["rows"] / n["compounds"],
        "for each marker found": n["marker rows"] / n["markers"],
        "groups that mix two": n["mixed"] / n["groups"],
        "masses right": n["right"] / n["masses"],
        "with two forms, have a mass": n["two forms and a mass"] / n["two forms"],
    }


def main():
    studies, target = [cohort_study("treatment", s) for s in (1, 2, 3)], "results/cpm/compounds.tsv"
    rows = pd.DataFrame(counts(s, analyse(s / "samples.tsv", target) / "cpm") for s in studies)
    show([{"seed": seed + 1} | ratios(row) for seed, row in rows.iterrows()] + [ratios(rows.sum())])
    demo = yaml.safe_load((ROOT / "config/config.yaml").read_text()) | {"outdir": "results"}
    results = analyse(None, [target, "results/simulated/truth.tsv"], **demo)
    called, truth = (
        read(results / "cpm/compounds.tsv").query("q_value <= 0.05"),
        read(results / "simulated/truth.tsv"),
    )
    near = abs(called["mz"].to_numpy()[:, None] / truth["mz"].to_numpy() - 1) < 10e-6
    show([{"the demo's compounds": len(called), "of those, spikes": near.any(axis=1).sum()}])
