"""Tests each discovered compound again, in the validation set alone."""

from pathlib import Path

import numpy as np

from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.results.listing import Listing
from warpdiff.steps.common.replication import replication_columns


def run(
    quantities: Path,
    compounds: Path,
    table: Path,
    validations: list[Contrast],
    q_threshold: float,
    decorrelate: bool,
) -> None:
    study = load(quantities, Quantities)
    listed = load(compounds, Listing)
    is_called = (listed["q_value"] <= q_threshold) & np.isfinite(listed["compound"])
    parts = []
    for contrast in validations:
        rows = np.flatnonzero(is_called & (listed["contrast"] == contrast.name))
        compound = listed["compound"][rows].astype(np.int64) - 1
        areas = study.compound_table(contrast.runs)
        up_in = listed["up_in"][rows]
        parts.append(
            {"compound": compound + 1, "mz": listed["mz"][rows], "rt": listed["rt"][rows]}
            | replication_columns(areas, compound, up_in, contrast, q_threshold, decorrelate)
            | ({"feature": listed["feature"][rows]} if study.origin else {})
        )
    write_table(table, *parts)
