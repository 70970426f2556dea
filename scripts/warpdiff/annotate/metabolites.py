"""The built-in human metabolites, with their masses and their pathways."""

import csv
import functools
from pathlib import Path
from typing import NamedTuple

_TABLE = Path(__file__).with_name("human_pathways") / "compounds.tsv"


class Metabolite(NamedTuple):
    """``mass`` is neutral and monoisotopic, in Da. ``kegg`` and ``formula`` may be empty."""

    kegg: str
    names: list[str]
    formula: str
    mass: float
    pathways: list[str]


@functools.cache
def metabolites() -> list[Metabolite]:
    """Return every metabolite of the model that has a mass."""
    with _TABLE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file, delimiter="\t")
    return [
        Metabolite(kegg, names.split(";"), formula, float(mass), pathways.split(";"))
        for kegg, names, formula, mass, pathways in rows
    ]
