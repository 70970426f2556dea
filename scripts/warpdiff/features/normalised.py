"""Hands the study's features to the normalisation, which knows only their areas."""

from dataclasses import replace

from warpdiff.features.table import Quantities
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
