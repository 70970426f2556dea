"""Sets and pathways on real runs, with true and shuffled classes, and beside mummichog."""

import shutil
import subprocess

import numpy as np
import pandas as pd

from benchmarks.harness import FOLDER, shared, show
from benchmarks.peers import python_of
from support import read, run_study
from warpdiff.annotate.annotation import Annotation
from warpdiff.annotate.pathway_masses import pathway_masses
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.model.chemistry import parse_form
from warpdiff.model.contrast import Contrast
from warpdiff.results.listing import Listing
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options
from warpdiff.steps.tables import compare_pathways, compare_sets

SHUFFLES = 60


def shuffled(name, library):
    """Yield the p-values of sets and pathways under classes that take half of each true class."""
    folder = FOLDER / f"pathways_{name}"
    settings = {"samples": str(shared(f"data/{name}/samples.tsv"))}
    settings["library"] = str(shared(f"data/{name}/{library}.tsv"))
    results = run_study(folder, settings, "tables")
    show(read(results / "cpm/sets.tsv").iloc[:3, :7])
    work = results / "work/cpm"
    study, known = (
        load(work / "quantities.npz", Quantities),
        load(work / "annotation.npz", Annotation),
    )
    listed = load(work / "compounds.npz", Listing)
    names = load(results / "work/overview.npz", Overview).names
    sheet = read(results / "cpm/design.tsv").query("type == 'sample'")
    contrast = sheet["contrast"].iloc[0]
    rng = np.random.default_rng(0)
    for seed in range(SHUFFLES):
        mixed = sheet.sample(frac=1, random_state=rng).sort_values("class", kind="stable")
        units = [[names.index(each)] for each in mixed["sample"]]
        first = [k % 2 == 0 for k in range(len(units))]
        question = Contrast(contrast, ("A", "B"), units, first, [0] * len(units), [[]] * len(units))
        question = question._replace(block=list(range(len(units))))
        compare_sets.run(
            [work / "compound_catalogue.npz"],
            work / "annotation.npz",
            None,
            folder / "s.tsv",
            [question],
            False,
        )
        yield from (("sets", p) for p in read(folder / "s.tsv")["p_value"])
        if known.mass_error.is_relative:
            table = study.compound_table(question.runs)
            p_value = moderated_test(table, design_of(question), Options(permutations=0)).p_value
            own = p_value[listed["compound"].astype(int) - 1]
            save(folder / "l.npz", Listing.of(listed.columns | {"p_value": own}))
            compare_pathways.run(
                folder / "l.npz", work / "annotation.npz", folder / "p.tsv", [question], seed
            )
            yield from (("pathways", p) for p in read(folder / "p.tsv")["p_value"])


def beside_mummichog():
    python, folder = python_of("mummichog"), FOLDER / "mummichog"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    shutil.copy(next(python.parent.parent.rglob("testdata0710.txt")), folder / "test.txt")
    command = [python, "-m", "mummichog.main", "-f", "test.txt", "-o", "peer", "-c", "0.05"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    theirs = read(next(folder.rglob("mcg_pathwayanalysis_*.tsv")))
    theirs = theirs.rename(columns={"p-value": "their p"}).assign(
        pathway=theirs["pathway"].str.strip()
    )
    table = pd.read_csv(folder / "test.txt", sep="\t").dropna(subset="p-value")
    found = pathway_masses([parse_form("[M+H]+").mass(table["m/z"].to_numpy())], 10)
    rows = compare_pathways.pathway_rows(
        found, table["p-value"].to_numpy(), np.arange(len(table)), "", 0
    )
    both = pd.DataFrame(rows).merge(theirs, on="pathway")
    shown = ["pathway", "changed", "measured", "p_value", "q_value", "overlap_size", "pathway_size"]
    show(both.loc[(both["p_value"] <= 0.05) | (both["their p"] <= 0.05), [*shown, "their p"]])
    show(
        [
            {
                "pathways": len(both),
                "rank correlation": both["p_value"].corr(both["their p"], "spearman"),
            }
        ]
    )


def main():
    for name, library in (("faahko", "lipids"), ("sacurine", "library")):
        draws = pd.DataFrame(shuffled(name, library), columns=["of", "p"])
        show((draws["p"] <= 0.05).groupby(draws["of"]).agg(["size", "mean"]).reset_index())
    beside_mummichog()
