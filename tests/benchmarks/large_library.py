"""Libraries of a million entries, on the unit-resolution faahKO runs and on the BSA runs' MS2."""

import numpy as np

from benchmarks.harness import FOLDER, analyse, job_costs, shared, show
from warpdiff.model.chemistry import PROTON, read_formula

ENTRIES, PEAKS = 1_000_000, 20


def formulae():
    rng = np.random.default_rng(0)
    carbon = rng.integers(6, 50, ENTRIES)
    atoms = [carbon, carbon + rng.integers(0, carbon), *rng.integers(1, [6, 12], (ENTRIES, 2)).T]
    return [f"C{c}H{h}N{n}O{o}" for c, h, n, o in zip(*atoms, strict=True)]


def library(kind):
    path = FOLDER / f"million.{kind}"
    if path.exists():
        return path
    rng = np.random.default_rng(1)
    peaks = ["".join(f"{m:.4f} 50\n" for m in rng.uniform(50, 400, PEAKS)) for _ in range(1000)]
    with path.open("w") as file:
        file.write("name\tformula\n" * (kind == "tsv"))
        for n, formula in enumerate(formulae()):
            if kind == "tsv":
                file.write(f"compound number {n}\t{formula}\n")
                continue
            file.write(
                f"Name: compound number {n}\nFormula: {formula}\nPrecursor_type: [M+H]+\n"
                f"PrecursorMZ: {read_formula(formula)[1] + PROTON:.4f}\n"
                f"Num Peaks: {PEAKS}\n{peaks[n % 1000]}\n"
            )
    return path


def rows(study, kind, **settings):
    sheet = shared(f"data/{study}/samples.tsv")
    costs = job_costs(analyse(sheet, library=str(library(kind)), **settings))
    costs = costs[costs["job"].str.contains("library|annotate|list_comp|export_comp")]
    return costs.assign(study=study, library=kind).to_dict("records")


def main():
    show(rows("faahko", "tsv") + rows("bsa", "msp", compounds={"mz_tolerance": 1000}))
