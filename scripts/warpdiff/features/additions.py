"""Finds the compounds that blocks of runs show, and that a study's features lack.

A compound that few subjects carry may be in none of the runs that the features were learnt from.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from warpdiff.features.detect.find import find_features
from warpdiff.features.fit.leaks import find_leaks
from warpdiff.features.fit.learn import learn, misfits
from warpdiff.features.fit.run_fit import Fitter
from warpdiff.features.group.compounds import group_compounds
from warpdiff.features.quantify import grouped, measure, partners_of
from warpdiff.features.scales import Scales
from warpdiff.features.table import FAINT, Compounds, Features, Quantities
from warpdiff.model.area_table import Leaks
from warpdiff.model.arrays import Bools, Floats, Ints, largest_of_groups
from warpdiff.model.matching import near_in_mz

_NEAR_BINS = 2.0  # Ions that are further apart in m/z share no centroid.
_NEAR_WIDTHS = 3.0  # Peaks that are further apart in time hardly overlap.
CARRIED = 3.0  # A run carries a feature from so many pseudo-counts on.
FEWEST_CARRIERS = 2  # What one run alone shows may be an artefact, and cannot be tested.


@dataclass(frozen=True)
class Additions:
    """One block's new ``features``, without areas, and how many of its runs carry each."""

    features: Features
    compounds: Compounds
    carriers: Ints


def find_additions(
    known: Quantities,
    scales: Scales,
    samples: Sequence[int],
    each_ion: bool = False,
    forms: Sequence[str] | None = None,
    threads: int = 1,
) -> Additions:
    """Return the compounds in the runs numbered ``samples`` that have no ``known`` ion.

    Their seeds are fitted beside the known peaks nearby, which shows those that have only moved.
    The other arguments are as for ``quantify``.
    """
    none: Ints = np.zeros(0, np.int64)
    nothing = Additions(Features.stacked([known.features]).take(none), Compounds.singles(0), none)
    if not samples:
        return nothing
    run = scales.study.runs[samples[0]].run
    seeds = find_features(scales, samples, threads=threads)
    groups = Compounds.singles(len(seeds))
    if len(seeds) and not run.channels:
        groups = group_compounds(*partners_of(seeds, scales, threads), run.polarity, forms)
    is_known = np.isin(np.arange(len(seeds)), _same_peaks(seeds, known.features, scales)[0])
    rows = np.flatnonzero(_is_new(seeds, groups, is_known))
    if len(rows) == 0:
        return nothing

    near = _near(seeds.take(rows), known.features, scales)
    features = Features.stacked([seeds.take(rows), known.features.take(near)])
    compound = Compounds.stacked([groups.take(rows), known.compounds.take(near)]).compound
    fitter, order = _fitter(features, compound, scales, each_ion)
    learnt = learn(fitter, samples, threads)
    found, lobes = Compounds.singles(len(learnt.features)), none
    if not run.channels:
        found, lobes = grouped(learnt, scales, run.polarity, forms, threads)
    is_known = np.isin(np.arange(len(learnt.features)), learnt.row_of_seed[order >= len(rows)])
    is_new = _is_new(learnt.features, found, is_known)
    is_new[lobes] = False
    rows = np.flatnonzero(is_new)
    group = np.arange(len(is_new)) if each_ion else found.compound
    features = replace(learnt.features, misfit=misfits(learnt, group)).take(rows)
    carried = CARRIED * features.pseudo_count(scales.study.floor)
    carriers = (features.areas > carried[:, None]).sum(axis=1)
    return Additions(Features.stacked([features]), found.take(rows), carriers)


def with_additions(known: Quantities, blocks: Sequence[Additions], scales: Scales) -> Quantities:
    """Return the study without areas, and with the new features after the ``known`` ones."""
    features = Features.stacked([known.features, *(block.features for block in blocks)])
    compounds = Compounds.stacked([known.compounds, *(block.compounds for block in blocks)])
    old = len(known.features)
    found = np.arange(old, len(features))
    carriers = np.concatenate([found[:0], *(block.carriers for block in blocks)])
    is_added = _best_copies(features.take(found), compounds.take(found).compound, carriers, scales)
    rows = np.r_[:old, found[is_added]]
    features = features.take(rows)
    added = features.pseudo_count(scales.study.floor)[old:]
    return replace(
        known,
        features=features,
        compounds=compounds.take(rows),
        pseudo_count=np.r_[known.pseudo_count, added],
        leaks=_with_new_leaks(known, features, scales),
    )


def measure_from(
    first: int,
    study: Quantities,
    scales: Scales,
    samples: Sequence[int],
    each_ion: bool,
    threads: int,
) -> tuple[Floats, Floats]:
    """Return what ``measure`` does, for the study's features from the number ``first`` on.

    Of the earlier features, only those that may overlap them are fitted too.
    """
    wanted = np.arange(first, len(study.features))
    if len(wanted) == 0:
        return np.zeros((0, len(scales.study.runs)), np.float32), np.zeros(0)
    near = _near(study.features.take(wanted), study.features.take(slice(first)), scales)
    rows = np.r_[wanted, near]
    fitter, order = _fitter(
        study.features.take(rows), study.compounds.compound[rows], scales, each_ion
    )
    areas, errors = measure(fitter, samples, threads)
    places = np.argsort(order)[: len(wanted)]
    areas = areas[places]
    mz = study.features.mz[wanted]
    for k, run in enumerate(scales.study.runs):
        areas[(mz < run.limits[0]) | (mz > run.limits[1]), k] = np.nan
    return areas, errors[places]


def _fitter(
    features: Features, compound: Ints, scales: Scales, each_ion: bool
) -> tuple[Fitter, Ints]:
    """Return a fitter of features that come in any order, and which of them is in each row."""
    order = np.argsort(features.mz, kind="stable")
    return Fitter(features.take(order), order if each_ion else compound[order], scales), order


def _is_new(features: Features, groups: Compounds, is_known: Bools) -> Bools:
    """Return whether neither each feature nor the highest ion of its compound is known."""
    highest = largest_of_groups(groups.compound, features.height)
    return np.asarray(~is_known & ~is_known[highest[groups.compound]])


def _same_peaks(one: Features, other: Features, scales: Scales) -> tuple[Ints, Ints]:
    """Return the pairs of rows whose m/z ranges hold one another's, and whose peaks coincide."""
    row, match = near_in_mz(other.mz, one.mz, _NEAR_BINS * scales.study.grid.width_at(one.mz))
    is_same = (other.mz_low[match] <= one.mz[row]) & (one.mz[row] <= other.mz_high[match])
    is_same |= (one.mz_low[row] <= other.mz[match]) & (other.mz[match] <= one.mz_high[row])
    wider = np.maximum(one.width[row], other.width[match])
    is_same &= np.abs(one.rt[row] - other.rt[match]) < wider
    # A peak may stand on a known background.
    is_same &= (other.scale[match] < scales.broad) | (one.scale[row] == scales.broad)
    return row[is_same], match[is_same]


def _near(one: Features, other: Features, scales: Scales) -> Ints:
    """Return the rows of ``other`` that may share signal with any of ``one``."""
    row, match = near_in_mz(other.mz, one.mz, _NEAR_BINS * scales.study.grid.width_at(one.mz))
    reach = _NEAR_WIDTHS * np.maximum(one.width[row], other.width[match])
    return np.unique(
        match[np.abs(one.rt[row] - other.rt[match]) < reach + 2 * scales.farthest_shift]
    )


def _best_copies(features: Features, compound: Ints, carriers: Ints, scales: Scales) -> Bools:
    """Return which features to add: each compound as the block that shows it best has it.

    The blocks together must show it clearly, and in several runs.
    """
    count = compound.max(initial=-1) + 1
    power, carried = np.zeros((2, count))
    np.maximum.at(power, compound, features.signal_to_noise**2)
    np.maximum.at(carried, compound, carriers)
    rank = np.argsort(np.argsort(-power, kind="stable"))
    pairs = np.unique(compound[np.c_[_same_peaks(features, features, scales)]], axis=0)
    pairs = pairs[rank[pairs[:, 0]] < rank[pairs[:, 1]]]
    owner = np.arange(count)
    for better, worse in pairs[np.argsort(rank[pairs[:, 0]], kind="stable")].tolist():
        if owner[worse] == worse:
            owner[worse] = owner[better]
    is_clear = np.bincount(owner, power, count) >= FAINT**2
    return np.asarray(
        (is_clear & (np.bincount(owner, carried, count) >= FEWEST_CARRIERS))[compound]
    )


def _with_new_leaks(known: Quantities, features: Features, scales: Scales) -> Leaks:
    """Return the known leaks, and those that the added features give or take at typical heights."""
    order = np.argsort(features.mz, kind="stable")
    typical = replace(features, areas=(features.height * features.width)[:, None])
    found = find_leaks(typical.take(order), scales)
    row, other = order[found.row], order[found.other]
    is_new = np.maximum(row, other) >= len(known.features)
    old = known.leaks or Leaks(row[:0], other[:0], found.share[:0])
    return Leaks(
        np.r_[old.row, row[is_new]],
        np.r_[old.other, other[is_new]],
        np.r_[old.share, found.share[is_new]],
    )
