"""Real cohorts' areas, played through a simulated instrument and the whole workflow."""

from benchmarks.harness import FOLDER, analyse, shared, show, tool, tool_module
from benchmarks.real_cohorts import usual_calls
from support import read

COHORTS = {"mtbls90": (80, ["Male", "Female"]), "pimqc": (40, ["SG-0", "SG-2"])}


def row(name, seed):
    each, classes = COHORTS[name]
    table = shared(f"data/cohorts/{name}")
    study = FOLDER / f"replay_{name}_{seed}"
    if not (study / "samples.tsv").exists():
        tool("replay", table, study, "--each", each, "--seed", seed)
    results = analyse(study / "samples.tsv", "results/cpm/candidates.tsv", contrast=classes)
    ours = tool_module("replay").called_features(study, results / "cpm")
    areas, _ = tool_module("real_cohorts").load(table)
    usual = usual_calls(areas, read(study / "samples.tsv"), classes)
    return {"cohort": name, "seed": seed, "workflow": len(ours), "usual, on the table": len(usual)}


def main():
    show([row(name, seed) for name in COHORTS for seed in (1, 2, 3)])
