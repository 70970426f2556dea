"""Turns a contrast of the study into the design that the statistics use."""

import numpy as np

from warpdiff.model.contrast import Contrast
from warpdiff.stats.design import Design
from warpdiff.stats.factor_design import FactorDesign


def design_of(contrast: Contrast) -> Design:
    """Return a plain design for two classes, and a factor design for any other contrast."""
    first = np.array(contrast.first)
    stratum = np.array(contrast.stratum)
    covariates = np.array(contrast.covariates)
    block = np.array(contrast.block, np.int64)
    if contrast.is_pair:
        return Design(contrast.units, first, stratum, covariates, block=block)
    return FactorDesign(
        contrast.units,
        first,
        stratum,
        covariates,
        factor=np.array(contrast.factor).T,
        second=np.array(contrast.second or [[1.0]] * len(contrast.units)).T,
        level=np.array(contrast.level),
        span=contrast.span or 1.0,
        block=block,
    )
