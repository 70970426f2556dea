"""Hands the study's features to the normalisation, which knows only their areas."""

from dataclasses import replace

import numpy as np

from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Ints
from warpdiff.normalise.areas import Standards, normalise
from warpdiff.normalise.runs import RunSheet


def normalised(
    study: Quantities,
    sheet: RunSheet,
    method: str = "steadiest",
    corrects_drift: bool = True,
    standards: Standards | None = None,
) -> Quantities:
    """Return the measured study with its runs on one scale."""
    areas, factors, drift, method = normalise(
        study.features.areas,
        study.pseudo_count,
        sheet,
        method,
        corrects_drift,
        is_peak=study.features.scale < study.broad,
        standards=standards,
        signal_factors=None if study.origin else study.scales,
    )
    features = replace(study.features, areas=areas)
    scales = study.scales * factors
    return replace(study, features=features, scales=scales, drift=drift, normalisation=method)


def on_earlier_scale(study: Quantities, earlier: Quantities, runs: Ints) -> Quantities:
    """Return the normalised study, in which the ``earlier`` study's normalised areas stay.

    ``runs`` has each run's number there, or -1. The new runs keep their ratio to the old ones in
    each feature, and the features that were added stay as they are.
    """
    here = np.flatnonzero(runs >= 0)
    old = earlier.features.areas[:, runs[here]]
    areas = study.features.areas.copy()
    kept = areas[: len(old)]
    before, now = (np.nansum(each, axis=1, dtype=np.float64) for each in (old, kept[:, here]))
    factor = np.median(earlier.scales[runs[here]] / study.scales[here])
    ratio = np.divide(before, now, out=np.full(len(old), factor), where=(now > 0) & (before > 0))
    kept *= ratio[:, None].astype(areas.dtype)
    kept[:, here] = old
    scales = study.scales * factor
    scales[here] = earlier.scales[runs[here]]
    return replace(study, features=replace(study.features, areas=areas), scales=scales)
