"""Chooses a panel of proteins for each pair of classes."""

from pathlib import Path

import numpy as np

from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.steps.common.panel import choose_panel
from warpdiff.steps.common.panel_tables import Verdicts, members, write_verdicts

_MOSTLY = 0.8  # A panel can rely only on proteins that such a share of the samples has.


def run(
    study: Path,
    panel: Path,
    verdicts: Verdicts,
    samples: list[Sample],
    contrasts: list[Contrast],
    validations: list[Contrast],
    covariates: list[str],
    seed: int,
) -> None:
    summed = load(study, ProteinStudy)
    areas = summed.table().areas
    runs = sorted({k for contrast in contrasts for k in contrast.runs})
    usable = np.flatnonzero(np.isfinite(areas[:, runs]).mean(axis=1) >= _MOSTLY)
    none = np.zeros(len(usable))
    areas = areas[usable]
    chosen = (choose_panel(areas, none, each, samples, covariates, seed) for each in contrasts)
    panels = list(filter(None, chosen))
    rows, choice, model = members(panels)
    write_table(panel, summed.labels(usable[rows]) | choice | model)
    write_verdicts(verdicts, panels, areas, samples, [*contrasts, *validations], "proteins")
