"""Gathers the blocks' areas into the study's table."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.steps.blocks._block import BlockAreas


def run(
    known_overview: Path,
    known_areas: Path,
    overview: Path,
    features: Path,
    blocks: list[Path],
    measured: Path,
) -> None:
    """Write the table of all runs. A feature's standard error is the mean over the blocks."""
    study = load(features, Quantities)
    survey = load(overview, Overview)
    column = {name: k for k, name in enumerate(survey.names)}
    areas = np.full((len(study.features), len(column)), np.nan, np.float32)
    error, total = np.zeros((2, len(areas)))

    def place(block: BlockAreas, rows: slice) -> None:
        for k, name in enumerate(block.names):
            if name in column:
                areas[rows, column[name]] = block.areas[:, k]
        # A block without tested runs has no errors.
        weight = np.nansum(block.areas, axis=1) * (block.errors > 0)
        error[rows] += weight * block.errors
        total[rows] += weight

    known = load(known_areas, Quantities)
    names = load(known_overview, Overview).names
    place(
        BlockAreas(names, known.features.areas, np.asarray(known.errors)),
        slice(len(known.features)),
    )
    del known
    for path in blocks:
        block = load(path, BlockAreas)
        place(block, slice(len(areas) - len(block.areas), None))
    whole = replace(study.features, areas=areas)
    save(
        measured,
        replace(study, features=whole, scales=survey.scales, errors=error / (total + 1e-30)),
    )
