"""Finds the samples of a table that are copies of each other."""

import numpy as np

from warpdiff.model.area_table import AreaTable, log_areas
from warpdiff.model.arrays import spread_over
from warpdiff.stats.design import Design
from warpdiff.stats.logs import unit_means

_FEWEST_ROWS = 10
_MOST_ROWS = 300
_APART = 0.03  # Copies differ by under this share of what the samples of a class usually do.


def copied_units(table: AreaTable, design: Design) -> dict[int, int]:
    """Map each unit whose areas repeat those of an earlier one, but for a factor, to that one."""
    varying = np.flatnonzero((table.areas > 0)[:, design.runs].mean(axis=1) > 0.5).tolist()
    if len(varying) < _FEWEST_ROWS:
        return {}
    rows = spread_over(varying, _MOST_ROWS)
    logs = unit_means(log_areas(table.areas[rows], table.pseudo_count[rows]), design)
    logs = logs - logs.mean(axis=1, keepdims=True)
    logs -= logs.mean(axis=0)
    classes = [units for units in design.units_by_class() if len(units) > 1]
    usual = 2 * max((logs[:, units].var(axis=1, ddof=1).sum() for units in classes), default=0)
    squares = (logs**2).sum(axis=0)
    copies = {}
    for unit in range(1, logs.shape[1]) if usual > 1e-12 else ():
        distance = squares[unit] + squares[:unit] - 2 * logs[:, unit] @ logs[:, :unit]
        is_copy = distance < _APART**2 * usual
        if is_copy.any():
            copies[unit] = int(is_copy.argmax())
    return copies


def repeated_in_class(copies: dict[int, int], design: Design) -> list[int]:
    """Return the ``copies`` that are of their original's class, and so would count twice."""
    number = {unit: n for n, units in enumerate(design.units_by_class()) for unit in units}
    return [unit for unit, original in copies.items() if number[unit] == number[original]]
