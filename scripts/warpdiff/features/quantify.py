"""From regions to the study's table of features, grouped and measured in every run."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from warpdiff.features.fit.leaks import find_leaks
from warpdiff.features.fit.overlaps import Overlaps
from warpdiff.features.fit.shifts import shifted_areas
from warpdiff.features.group.compounds import group_compounds
from warpdiff.features.group.partners import Partners
from warpdiff.features.group.strays import side_lobes, with_strays
from warpdiff.features.scales import Scales
from warpdiff.features.table import Compounds, Features, Quantities
from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Floats, Ints, by_rows, finite_mean
from warpdiff.normalise.factors import steadiest_factors
from warpdiff.runtime.parallel import side_by_side

# Less than this share of the pseudo-count is under one recorded point. It is the tail of a
# neighbour's fitted shape, and its log would feign a huge fold change.
_RESIDUE = 0.01
_SCALING_ROWS = 30_000  # So many features put the runs on one scale well enough to group ions.


def quantify(
    parts: Iterable[Features],
    scales: Scales,
    samples: Sequence[int],
    each_ion: bool = False,
    threads: int = 1,
    forms: Sequence[str] | None = None,
) -> Quantities:
    """Group and measure the features that were found in the runs ``samples``.

    Their tables are large, so each array is let go once it has done its work. That frees its memory
    if the ``parts`` are loaded as they are asked for.

    With ``each_ion``, every ion moves on its own, and not with its compound. ``forms`` names
    the adducts and losses to seek.
    """
    features = Features.join(list(parts))
    study = scales.study
    polarity = study.runs[samples[0]].run.polarity
    has_ions = len(features) > 0 and not study.runs[0].run.channels
    singles = Compounds.singles(len(features))

    def first_groups() -> Compounds:
        if each_ion or not has_ions:
            return singles
        return group_compounds(*_partners(features, scales, threads), polarity, forms)

    groups, overlaps = side_by_side(first_groups, partial(Overlaps.of, features, scales), threads)
    nothing = np.zeros((len(features), 0), np.float32)
    features = replace(features, areas=nothing)
    areas = shifted_areas(features, scales, groups.compound, overlaps, threads)
    del overlaps
    pseudo_count = features.pseudo_count(study.floor)
    areas[areas < _RESIDUE * pseudo_count[:, None]] = 0
    features = replace(features, weight=nothing, areas=areas)

    def final_groups() -> tuple[Compounds, Ints | None]:
        """Return the compounds and the side lobes, as the final areas show them."""
        if not has_ions:
            return singles, None
        is_every_run = list(samples) == list(range(areas.shape[1]))
        pooled = features if is_every_run else replace(features, areas=areas[:, samples])
        partners, size = _partners(pooled, scales, threads)
        lobes = side_lobes(partners)
        found = group_compounds(partners, size, polarity, forms)
        return with_strays(found, partners, size, polarity, lobes), np.unique(lobes[0])

    grouped, leaks = side_by_side(final_groups, partial(find_leaks, features, scales), threads)
    compounds, lobes = grouped
    return Quantities(
        replace(features, shape=nothing),
        compounds,
        pseudo_count,
        study.scales,
        scales.broad,
        scales.most_shift * scales.steps[0],
        scales.sigma(0),
        leaks=leaks,
        side_lobes=lobes,
    )


def _partners(features: Features, scales: Scales, threads: int) -> tuple[Partners, Floats]:
    """Return the features with their log areas, and their mean areas.

    Unequal injections would make all ions vary together, so the runs are put on one scale.
    """
    areas = features.areas
    pseudo_count = features.pseudo_count(scales.study.floor)
    runs = list(range(areas.shape[1]))
    rows = slice(None, None, len(areas) // _SCALING_ROWS + 1)
    is_peak = features.scale[rows] < scales.broad
    factors = steadiest_factors(areas[rows], pseudo_count[rows], runs, is_peak)
    size = np.nan_to_num(by_rows(lambda part: finite_mean(part * factors, 1), areas)) + 1e-30
    logs = by_rows(lambda part, added: log_areas(part * factors, added), areas, pseudo_count)
    return Partners(features, logs, scales.study.grid, threads), size
