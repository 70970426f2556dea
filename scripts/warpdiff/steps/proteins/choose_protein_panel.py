"""Chooses a panel of proteins for each pair of classes."""

from pathlib import Path

import numpy as np

from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.steps.common.panel import choose_panels

_MOSTLY = 0.8  # A panel can rely only on proteins that such a share of the samples has.


def run(
    study: Path,
    panel: Path,
    scores: Path,
    curves: Path,
    contrasts: list[Contrast],
    validations: list[Contrast],
    seed: int,
) -> None:
    summed = load(study, ProteinStudy)
    areas = summed.table().areas
    runs = sorted({k for contrast in contrasts for k in contrast.runs})
    usable = np.flatnonzero(np.isfinite(areas[:, runs]).mean(axis=1) >= _MOSTLY)
    none = np.zeros(len(usable))
    found = choose_panels(areas[usable], none, contrasts, validations, seed, "proteins")
    write_table(panel, summed.labels(usable[found.rows]) | found.choice | found.model)
    write_table(scores, *found.scores)
    write_table(curves, *found.curves)
