"""The compounds' amounts in each subject."""

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.contrast import Contrast
from warpdiff.features.table import log_areas
from warpdiff.stats.design import Design


def log_amounts(areas: Floats, blank_area: Floats, contrast: Contrast) -> Floats:
    """(compound, unit) logs of (compound, run) areas, with the blank area added."""
    design = Design.of(contrast)
    averaging = design.averaging(areas.shape[1])[:, design.runs]
    return np.asarray(log_areas(areas[:, design.runs], blank_area) @ averaging.T)
