"""From regions to the study's table of features: grouped, measured in every run, normalised."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.arrays import Floats, finite_mean
from warpdiff.features.compounds import group_compounds
from warpdiff.features.partners import Partners
from warpdiff.features.scales import Scales
from warpdiff.features.shifts import shifted_areas
from warpdiff.features.table import Compounds, Features, Quantities, log_areas
from warpdiff.normalise.factors import steadiest_factors


def quantify(
    features: Features,
    scales: Scales,
    samples: Sequence[int],
    normalise: bool = True,
    each_ion: bool = False,
    threads: int = 1,
    forms: Sequence[str] | None = None,
) -> Quantities:
    """``features`` were found in the runs ``samples``.

    With ``each_ion``, every ion moves on its own, and not with its compound. ``forms`` names
    the adducts and losses to seek.
    """
    study, count = scales.study, len(features)
    blank_area = features.blank_area(study.floor)

    def factors(areas: Floats, columns: list[int]) -> Floats:
        return steadiest_factors(replace(features, areas=areas), blank_area, scales.broad, columns)

    if study.runs[0].run.channels:
        compounds = Compounds.singles(count)
    else:
        scaled = features.areas * factors(features.areas, list(range(len(samples))))
        partners = Partners(features, log_areas(scaled, blank_area), study.grid)
        size = np.nan_to_num(finite_mean(scaled, 1)) + 1e-30
        compounds = group_compounds(partners, size, study.runs[samples[0]].run.polarity, forms)
    together = np.arange(count) if each_ion else compounds.compound
    areas = shifted_areas(features, scales, together, threads)
    factor = factors(areas, list(samples)) if normalise else np.ones(len(study.runs))
    factor[list(study.blanks)] = 1
    return Quantities(
        replace(features, areas=areas * factor.astype(np.float32)),
        compounds,
        blank_area,
        study.scales * factor,
        scales.broad,
        scales.most_shift * scales.steps[0],
        scales.sigma(0),
    )
