"""From the pooled signal's seeds to the study's features, grouped and measured in every run."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from warpdiff.features.fit.leaks import find_leaks
from warpdiff.features.fit.learn import Learnt, learn, misfits
from warpdiff.features.fit.run_fit import Fitter
from warpdiff.features.group.compounds import group_compounds
from warpdiff.features.group.partners import Partners
from warpdiff.features.group.ungrouped_ions import side_lobes, with_ungrouped_ions
from warpdiff.features.scales import Scales
from warpdiff.features.table import Compounds, Features, Quantities
from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Floats, Ints, by_rows, finite_mean
from warpdiff.normalise.factors import steadiest_factors
from warpdiff.runtime.parallel import stream_threads
from warpdiff.runtime.progress import progress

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
    """Learn the compounds from the runs numbered ``samples``, and measure them in every run.

    The ``parts`` hold the seeds, with their rough areas in those runs. With ``each_ion``, every ion
    is fitted on its own, and not with its compound. ``forms`` names the adducts and losses to seek.
    """
    features = Features.join(list(parts))
    study = scales.study
    polarity = study.runs[samples[0]].run.polarity
    compounds = Compounds.singles(len(features))
    lobes = None
    has_ions = not study.runs[0].run.channels

    def fitter() -> Fitter:
        group = np.arange(len(features)) if each_ion else compounds.compound
        return Fitter(features, group, scales)

    if len(features):
        if has_ions and not each_ion:
            compounds = group_compounds(*partners_of(features, scales, threads), polarity, forms)
        learnt = learn(fitter(), samples, threads)
        features = learnt.features
        compounds = Compounds.singles(len(features))
        if has_ions:
            compounds, lobes = grouped(learnt, scales, polarity, forms, threads)
        features = replace(features, misfit=misfits(learnt, fitter().group))
        del learnt
    areas, errors = measure(fitter(), samples, threads)
    pseudo_count = features.pseudo_count(study.floor)
    features = replace(features, areas=areas)
    return Quantities(
        features,
        compounds,
        pseudo_count,
        study.scales,
        scales.broad,
        scales.farthest_shift,
        scales.sigma(0),
        leaks=find_leaks(features, scales),
        side_lobes=lobes,
        errors=errors,
    )


def measure(fitter: Fitter, samples: Sequence[int], threads: int = 1) -> tuple[Floats, Floats]:
    """Return the (feature, run) areas of all runs, and each feature's relative standard error.

    That is the sum of its errors in the runs numbered ``samples``, over that of its areas. No error
    counts for more than its area, so runs that lack a peak cast no doubt on those that have it.
    """
    count = len(fitter.features)
    runs = [*samples, *sorted(set(range(len(fitter.scales.study.runs))) - set(samples))]
    areas = np.zeros((count, len(runs)), np.float32)
    error, total = np.zeros((2, count))
    fits = stream_threads(fitter.fit, runs, threads)
    for place in progress(range(len(runs) if count else 0), "measuring runs"):
        fit = next(fits)
        areas[:, runs[place]] = fit.area
        if place < len(samples):
            area = np.fmax(fit.area, 0)
            error += np.fmin(fit.error, area)
            total += area
    areas[areas < _RESIDUE * fitter.features.pseudo_count(fitter.scales.study.floor)[:, None]] = 0
    return areas, error / (total + 1e-30)


def grouped(
    learnt: Learnt, scales: Scales, polarity: int, forms: Sequence[str] | None, threads: int
) -> tuple[Compounds, Ints]:
    """Return the compounds, and the features that are side lobes."""
    partners, size = partners_of(learnt.features, scales, threads)
    level = size + learnt.features.pseudo_count(scales.study.floor)
    partners = replace(partners, fit_noise=2 * (learnt.error / level) ** 2)
    lobes = side_lobes(partners)
    found = group_compounds(partners, size, polarity, forms)
    return with_ungrouped_ions(found, partners, size, polarity, lobes), np.unique(lobes[0])


def partners_of(features: Features, scales: Scales, threads: int) -> tuple[Partners, Floats]:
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
