"""Tells a row that a batch never measured from one that was too weak to be detected."""

import numpy as np

from warpdiff.model.arrays import Bools, Floats
from warpdiff.normalise.runs import RunSheet


def unmeasured_cells(areas: Floats, sheet: RunSheet) -> Bools:
    """Return the (row, run) cells of each batch that shows a row in none of its runs.

    Batches are compared only within themselves, so such cells say nothing of the classes. A
    batch of one run is left alone, since a single gap is no sign of a row that was not sought.
    """
    is_seen = areas > 0
    batches = np.array(sheet.batches, object)
    cells = np.zeros(areas.shape, bool)
    for name in set(sheet.batches) - {""}:
        runs = batches == name
        if 1 < runs.sum() < len(runs):
            cells[:, runs] = ~is_seen[:, runs].any(axis=1, keepdims=True)
    return cells
