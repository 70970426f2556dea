"""The amounts of compounds or proteins in each subject."""

from dataclasses import replace

import numpy as np

from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Floats, Ints, by_rows
from warpdiff.model.contrast import Contrast
from warpdiff.stats.cohort.roc import auc, auc_interval
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.logs import unit_means


def log_amounts(areas: Floats, pseudo_count: Floats, contrast: Contrast) -> Floats:
    """(compound, unit) logs of (compound, run) areas, with the pseudo-count added."""
    design = design_of(contrast)
    place = {k: n for n, k in enumerate(design.runs)}
    among_tested = replace(design, units=[[place[k] for k in unit] for unit in design.units])
    return by_rows(
        lambda block, own: unit_means(log_areas(block[:, list(place)], own), among_tested),
        areas,
        pseudo_count,
    )


def areas_under_curves(
    areas: Floats, pseudo_count: Floats, up: Ints, contrast: Contrast
) -> tuple[Floats, Floats, Floats]:
    """Return each row's AUC and the ends of its interval, which only two classes have.

    The class whose number is ``up`` counts as the cases.
    """
    area = np.full(len(areas), np.nan)
    is_first = np.array(contrast.first)
    if contrast.is_pair:
        area = auc(log_amounts(areas, pseudo_count, contrast), is_first)
        area = np.where(up == 0, area, 1 - area)
    low, high = auc_interval(area, is_first)
    return area.round(3), low.round(3), high.round(3)
