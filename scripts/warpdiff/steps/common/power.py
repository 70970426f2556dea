"""The table of power, for compounds and for proteins."""

import numpy as np

from warpdiff.formats.tables.writer import Columns
from warpdiff.model.area_table import AreaTable
from warpdiff.stats.cohort.power import FOLD_CHANGES, Power, estimate_power
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import Tested

NO_POWER: Columns = {name: [] for name in ("contrast", "fold_change", *Power._fields)}


def power_columns(
    tested: Tested, table: AreaTable, design: Design, contrast: str, q_threshold: float
) -> list[Columns]:
    """Return a contrast's part of the table. A test of several terms has none."""
    if design.terms > 1:
        return []
    figures = estimate_power(tested, table, design, q_threshold)
    columns = [contrast] * len(FOLD_CHANGES), np.array(FOLD_CHANGES), *np.round(figures, 3)
    return [dict(zip(NO_POWER, columns, strict=True))]
