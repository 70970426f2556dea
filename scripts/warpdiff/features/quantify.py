"""From regions to the study's table of features, grouped and measured in every run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.area_table import log_areas
from warpdiff.arrays import finite_mean
from warpdiff.features.compounds import group_compounds
from warpdiff.features.partners import Partners
from warpdiff.features.scales import Scales
from warpdiff.features.shifts import shifted_areas
from warpdiff.features.table import Compounds, Features, Quantities
from warpdiff.normalise.factors import steadiest_factors


def quantify(
    features: Features,
    scales: Scales,
    samples: Sequence[int],
    each_ion: bool = False,
    threads: int = 1,
    forms: Sequence[str] | None = None,
) -> Quantities:
    """Group and measure the ``features`` that were found in the runs ``samples``.

    With ``each_ion``, every ion moves on its own, and not with its compound. ``forms`` names
    the adducts and losses to seek.
    """
    study = scales.study
    pseudo_count = features.pseudo_count(study.floor)
    if study.runs[0].run.channels:
        compounds = Compounds.singles(len(features))
    else:
        # Unequal injections would make all ions vary together, so they are grouped on one scale.
        is_peak = features.scale < scales.broad
        columns = list(range(len(samples)))
        scaled = features.areas * steadiest_factors(features.areas, pseudo_count, columns, is_peak)
        partners = Partners(features, log_areas(scaled, pseudo_count), study.grid)
        size = np.nan_to_num(finite_mean(scaled, 1)) + 1e-30
        compounds = group_compounds(partners, size, study.runs[samples[0]].run.polarity, forms)
    together = np.arange(len(features)) if each_ion else compounds.compound
    return Quantities(
        replace(features, areas=shifted_areas(features, scales, together, threads)),
        compounds,
        pseudo_count,
        study.scales,
        scales.broad,
        scales.most_shift * scales.steps[0],
        scales.sigma(0),
    )
