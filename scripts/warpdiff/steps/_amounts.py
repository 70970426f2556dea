"""The compounds' amounts in each subject."""

from dataclasses import replace

from warpdiff.area_table import log_areas
from warpdiff.arrays import Floats, by_rows
from warpdiff.contrast import Contrast
from warpdiff.stats.design import Design
from warpdiff.stats.logs import unit_means


def log_amounts(areas: Floats, pseudo_count: Floats, contrast: Contrast) -> Floats:
    """(compound, unit) logs of (compound, run) areas, with the pseudo-count added."""
    design = Design.of(contrast)
    place = {k: n for n, k in enumerate(design.runs)}
    among_tested = replace(design, units=[[place[k] for k in unit] for unit in design.units])
    return by_rows(
        lambda block, own: unit_means(log_areas(block[:, list(place)], own), among_tested),
        areas,
        pseudo_count,
    )
