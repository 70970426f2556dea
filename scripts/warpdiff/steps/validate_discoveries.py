"""Tests each discovery again, in the validation set alone."""

from pathlib import Path

import numpy as np

from warpdiff.contrast import Contrast
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.table_reader import read_table
from warpdiff.formats.table_writer import write_table
from warpdiff.proteins.differences import benjamini_hochberg
from warpdiff.stats.design import Design
from warpdiff.stats.moderated import Options, moderated_test


def run(
    quantities: Path,
    compounds: Path,
    table: Path,
    validations: list[Contrast],
    q_threshold: float,
    normalisation: str,
    decorrelate: bool,
    seed: int,
) -> None:
    """The p-value is one-sided, and the q-value counts only the contrast's discoveries."""
    study, listed, parts = load(quantities, Quantities), read_table(compounds, []), []
    numbers = {n: np.array(listed.numbers(n)) for n in ("compound", "mz", "rt", "q_value")}
    of, up_in = (np.array(listed.text(name), object) for name in ("contrast", "up_in"))
    called = (numbers["q_value"] <= q_threshold) & np.isfinite(numbers["compound"])
    for contrast in validations:
        design, rows = Design.of(contrast), np.flatnonzero(called & (of == contrast.name.strip()))
        options = Options(0, seed, normalisation == "steadiest", decorrelate)
        found = moderated_test(study, design, options).compounds
        own, changes = (
            numbers["compound"][rows].astype(np.int64) - 1,
            found.log2_fold_changes(design),
        )
        agrees = np.array(contrast.classes, object)[changes.up[own]] == up_in[rows]
        either = found.p_value[own] / (2 if design.terms == 1 else 1)
        p_value = np.where(agrees, either, 1 - either * (design.terms == 1))
        q_value = benjamini_hochberg(p_value)
        columns = {"compound": own + 1, "mz": numbers["mz"][rows], "rt": numbers["rt"][rows]}
        columns |= {"contrast": of[rows], "up_in": up_in[rows]}
        for end, values in zip(("", "_low", "_high"), changes[1:], strict=True):
            columns[f"log2_fold_change{end}"] = values[own].round(contrast.decimals)
        replicates = agrees & (q_value <= q_threshold)
        parts.append(columns | {"p_value": p_value, "q_value": q_value, "replicates": replicates})
    write_table(table, *parts)
