"""Writes the simulated study's sheet and its spikes."""

from pathlib import Path

import numpy as np

from warpdiff.formats.tables.writer import write_table
from warpdiff.simulate.instrument import retention_times
from warpdiff.simulate.mixture import CLASSES, Recipe, draw_ions


def run(sheet: Path, truth: Path, recipe: Recipe) -> None:
    runs, ions = recipe.runs(), draw_ions(recipe)
    paths = [f"{name}.mzML" for name in runs]
    write_table(sheet, {"sample": runs, "class": runs.values(), "path": paths})
    spikes = np.flatnonzero(ions.fold != 1)
    rt = np.mean([retention_times(recipe, ions, name) for name in runs], axis=0)
    columns = {"mz": ions.mz, "rt": rt, "charge": ions.charge, "fold": ions.fold}
    write_table(
        truth, {k: v[spikes] for k, v in columns.items()} | {"up_in": [CLASSES[0]] * len(spikes)}
    )
