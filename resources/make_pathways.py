"""Writes the built-in pathways, from the human model in an unpacked wheel of mummichog 2.7.0.

Usage: python resources/make_pathways.py FOLDER/mummichog/JSON_metabolicModels.py
"""

import csv
import re
import runpy
import sys
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.model.chemistry import read_formula

TARGET = Path(__file__).parents[1] / "scripts/warpdiff/annotate/human_pathways/compounds.tsv"


def neutral(compound: dict) -> tuple[str, str]:
    """Return the formula if it agrees with the model's mass, and that mass."""
    mass = float(compound["mw"] or 0)
    try:
        formula, own, charge = read_formula(compound["formula"])
    except InputError:
        formula, own, charge = "", 0.0, 0
    if formula and not charge and (not mass or abs(own - mass) < 0.01):
        return formula, f"{own:.5f}"
    return "", f"{mass:.5f}" if mass else ""


model = runpy.run_path(sys.argv[1])["metabolicModels"]["human_model_mfn"]
pathways: dict[str, list[str]] = {}
for pathway in model["metabolic_pathways"]:
    for key in set(pathway["cpds"]) & set(model["Compounds"]):
        pathways.setdefault(key, []).append(pathway["name"].strip())
with TARGET.open("w", newline="") as file:
    table = csv.writer(file, delimiter="\t", lineterminator="\n")
    table.writerow(["kegg", "names", "formula", "mass", "pathways"])
    for key in sorted(pathways):
        compound = model["Compounds"][key]
        formula, mass = neutral(compound)
        names = [name.strip() for name in compound["name"].split(";") if name.strip()] or [key]
        if mass:
            kegg = key if re.fullmatch(r"C\d{5}", key) else ""
            table.writerow([kegg, ";".join(names), formula, mass, ";".join(sorted(pathways[key]))])
