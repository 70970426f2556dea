"""Tests each discovered protein again, in the validation set alone."""

from pathlib import Path

import numpy as np

from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.results.catalogue import Catalogue
from warpdiff.steps.common.replication import replication_columns


def run(
    study: Path,
    catalogue: Path,
    table: Path,
    validations: list[Contrast],
    q_threshold: float,
    decorrelate: bool,
) -> None:
    summed = load(study, ProteinStudy)
    tested = load(catalogue, Catalogue)
    listed = tested.listing
    parts = []
    for contrast in validations:
        rows = np.flatnonzero(
            (listed["q_value"] <= q_threshold) & (listed["contrast"] == contrast.name)
        )
        called = tested.entry[rows], listed["up_in"][rows]
        columns = replication_columns(summed.table(), *called, contrast, q_threshold, decorrelate)
        parts.append(summed.labels(tested.entry[rows]) | columns)
    write_table(table, *parts)
