"""Tests each discovery again, in the validation set alone."""

from pathlib import Path

import numpy as np

from warpdiff.contrast import Contrast
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import write_table
from warpdiff.results.listing import Listing
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import q_values_of
from warpdiff.stats.moderated import moderated_test
from warpdiff.stats.options import Options


def run(
    quantities: Path,
    compounds: Path,
    table: Path,
    validations: list[Contrast],
    q_threshold: float,
    decorrelate: bool,
) -> None:
    """The p-value is one-sided, and the q-value counts only the contrast's discoveries."""
    study = load(quantities, Quantities)
    listed = load(compounds, Listing)
    is_called = (listed["q_value"] <= q_threshold) & np.isfinite(listed["compound"])
    options = Options(permutations=0, hidden_factors=decorrelate)
    parts = []
    for contrast in validations:
        design = Design.of(contrast)
        tested = moderated_test(study.compound_table(design.runs), design, options)
        changes = tested.changes
        rows = np.flatnonzero(is_called & (listed["contrast"] == contrast.name))
        compound = listed["compound"][rows].astype(np.int64) - 1
        agrees = np.array(contrast.classes, object)[changes.up[compound]] == listed["up_in"][rows]
        either = tested.p_value[compound] / (2 if design.terms == 1 else 1)
        p_value = np.where(agrees, either, 1 - either * (design.terms == 1))
        q_value = q_values_of(p_value)
        parts.append(
            {"compound": compound + 1}
            | {name: listed[name][rows] for name in ("mz", "rt", "contrast", "up_in")}
            | {
                "log2_fold_change": changes.estimate[compound].round(contrast.decimals),
                "log2_fold_change_low": changes.low[compound].round(contrast.decimals),
                "log2_fold_change_high": changes.high[compound].round(contrast.decimals),
                "p_value": p_value,
                "q_value": q_value,
                "replicates": agrees & (q_value <= q_threshold),
            }
            | ({"feature": listed["feature"][rows]} if study.origin else {})
        )
    write_table(table, *parts)
