"""Tests discoveries again, in the validation set alone."""

from typing import Any

import numpy as np

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Ints
from warpdiff.model.contrast import Contrast
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.false_calls import q_values_of
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options


def replication_columns(
    table: AreaTable,
    rows: Ints,
    up_in: Any,
    contrast: Contrast,
    q_threshold: float,
    decorrelate: bool,
) -> dict[str, Any]:
    """Return the figures of the discovered ``rows``, each of which was ``up_in`` a class.

    The p-value is one-sided, and the q-value counts only these rows.
    """
    design = design_of(contrast)
    tested = moderated_test(table, design, Options(permutations=0, hidden_factors=decorrelate))
    changes = tested.changes
    agrees = np.array(contrast.classes, object)[changes.up[rows]] == up_in
    either = tested.p_value[rows] / (2 if design.terms == 1 else 1)
    p_value = np.where(agrees, either, 1 - either * (design.terms == 1))
    q_value = q_values_of(p_value)
    return {
        "contrast": [contrast.name] * len(rows),
        "up_in": up_in,
        "log2_fold_change": changes.estimate[rows].round(contrast.decimals),
        "log2_fold_change_low": changes.low[rows].round(contrast.decimals),
        "log2_fold_change_high": changes.high[rows].round(contrast.decimals),
        "p_value": p_value,
        "q_value": q_value,
        "replicates": agrees & (q_value <= q_threshold),
    }
