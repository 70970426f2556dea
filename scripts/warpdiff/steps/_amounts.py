"""The compounds' amounts in each subject."""

import numpy as np

from warpdiff.area_table import log_areas
from warpdiff.arrays import Floats
from warpdiff.contrast import Contrast
from warpdiff.stats.design import Design


def log_amounts(areas: Floats, pseudo_count: Floats, contrast: Contrast) -> Floats:
    """(compound, unit) logs of (compound, run) areas, with the pseudo-count added."""
    design = Design.of(contrast)
    averaging = design.averaging(areas.shape[1])[:, design.runs]
    return np.asarray(log_areas(areas[:, design.runs], pseudo_count) @ averaging.T)
