"""Other programs' feature tables, and our own read back."""

import shutil

import numpy as np

from benchmarks.harness import FOLDER, analyse, discoveries, shared, show
from support import read
from warpdiff.study.starter import write_starter


def row(name, sheet, table, **settings):
    results = analyse(sheet, "all", features=str(table), **settings)
    drift = read(results / "table/drift.tsv")
    return {
        "table": name,
        "features": len(read(results / "table/features.tsv")),
        "calls": len(discoveries(results / "table")),
        "report (MB)": (results / "report.html").stat().st_size / 1e6,
        "drift from": ", ".join(drift["source"]),
        "QC variation before": drift["qc_cv_before"].median(),
        "after": drift["qc_cv_after"].median(),
    }


def export(table):
    """The sheet is that of ``init``. Where it guesses no classes, the runs alternate."""
    folder = FOLDER / "tables" / table.name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    write_starter(table, folder)
    sheet = read(folder / "samples.tsv")
    if sheet["class"].isna().any():
        sheet["class"] = np.resize(["A", "B"], len(sheet))
        sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    return row(table.name, folder / "samples.tsv", table)


def read_back(name):
    sheet = shared(f"data/{name}/samples.tsv")
    results = analyse(sheet)
    first = read(results / "cpm/candidates.tsv")
    own = shutil.copy(results / "cpm/features.tsv", FOLDER / "features.tsv")
    results = analyse(sheet, features=str(own), detect={"max_candidates": 20_000})
    both = first.merge(read(results / "table/candidates.tsv"), on="feature")
    apart = (both["log2_fold_change_x"] - both["log2_fold_change_y"]).abs()
    return {"study": name, "ions in both lists": len(both), "largest difference": apart.max()}


def main():
    rows = [export(table) for table in sorted(shared("data/formats/features").iterdir())]
    for name in ("sacurine/xcms.tsv", "cohorts/sacurine/areas.tsv.gz"):
        table = shared(f"data/{name}")
        rows.append(row(name, table.with_name("samples.tsv"), table))
    show(rows)
    show([read_back(name) for name in ("faahko", "sacurine")])
