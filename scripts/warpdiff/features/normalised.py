"""Hands the study's features to the normalisation, which knows only their areas."""

from dataclasses import replace

import numpy as np

from warpdiff.arrays import Floats, Ints
from warpdiff.features.table import Features, Quantities
from warpdiff.normalise.areas import Standards, normalise
from warpdiff.normalise.runs import RunSheet
from warpdiff.runs import MzGrid


def normalised(
    study: Quantities,
    sheet: RunSheet,
    method: str = "steadiest",
    corrects_drift: bool = True,
    standards: Standards | None = None,
) -> Quantities:
    """Return the measured study with its runs on one scale."""
    areas, factors, drift = normalise(
        study.features.areas,
        study.pseudo_count,
        sheet,
        method,
        corrects_drift,
        is_peak=study.features.scale < study.broad,
        standards=standards,
        signal_factors=study.scales,
    )
    features = replace(study.features, areas=areas)
    return replace(study, features=features, scales=study.scales * factors, drift=drift)


def find_standards(features: Features, grid: MzGrid, mz: Floats, rt: Floats, reach: float) -> Ints:
    """Return the largest feature at each ``mz`` and within ``reach`` of any ``rt``, or else -1."""
    size = np.nansum(features.areas, axis=1)
    rows = np.full(len(mz), -1)
    for number, (mass, time) in enumerate(zip(mz, rt, strict=True)):
        is_near = np.abs(features.mz - mass) <= grid.width_at(mass)
        is_near &= ~(np.abs(features.rt - time) > reach)
        if is_near.any():
            rows[number] = np.flatnonzero(is_near)[size[is_near].argmax()]
    return rows
