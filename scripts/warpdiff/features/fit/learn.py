"""Learns each ion's place, shape and share of its compound from a first fit to the runs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warpdiff.features.fit.duplicates import SeedPairs
from warpdiff.features.fit.heights import ENVELOPE_SD
from warpdiff.features.fit.model import APEX, LOG_FRONT, LOG_TAIL
from warpdiff.features.fit.run_fit import Fitter
from warpdiff.features.table import Features
from warpdiff.model.arrays import Floats, Ints, group_starts, largest_of_groups
from warpdiff.runtime.parallel import stream_threads
from warpdiff.runtime.progress import progress

_WEAK = 0.3  # A run with this share of a compound's typical height counts half towards its shape.


class Learnt(NamedTuple):
    """The ``features`` with their areas in the runs that they were learnt from.

    ``own_areas`` are the (feature, run) areas without the envelopes, and ``error`` is each
    feature's root mean square standard error of those. ``row_of_seed`` is the feature that each
    seed became, or -1.
    """

    features: Features
    own_areas: Floats
    error: Floats
    row_of_seed: Ints


def learn(fitter: Fitter, runs: Sequence[int], threads: int = 1) -> Learnt:
    """Fit the numbered ``runs``, and return the features that are peaks of their own.

    A compound is dropped if other ions take more of each of its ions' signal than it does itself.
    The seeds of one peak count as one ion in that.
    """
    pairs = SeedPairs.of(fitter.features, fitter.scales)
    fitted, overlap = _fit_runs(fitter, runs, pairs, threads)
    features = fitted.features
    peak = pairs.peaks(features)
    area = np.nansum(features.areas, axis=1)
    whole = np.bincount(peak, area)[peak]
    is_clear = overlap - (whole - area) <= whole
    is_hidden = np.bincount(fitter.compound, is_clear)[fitter.compound] == 0
    main = largest_of_groups(peak, features.height)
    kept = np.flatnonzero(~is_hidden[main])
    return _merged(fitted, peak, main, kept[np.argsort(main[kept])])


def _fit_runs(
    fitter: Fitter, runs: Sequence[int], pairs: SeedPairs, threads: int
) -> tuple[Learnt, Floats]:
    """Return all features as the runs show them, and the summed area that others took of each."""
    features = fitter.features
    compound = fitter.compound
    areas, own_areas = np.zeros((2, len(features), len(runs)), np.float32)
    height, variance, overlap, weights, squares = np.zeros((5, len(features)))
    prior = fitter.model.elution[compound]
    moved = np.zeros_like(prior)
    weak = _WEAK * np.bincount(compound, features.height) + fitter.scales.study.floor
    fits = stream_threads(fitter.fit, runs, threads)
    for column in progress(range(len(runs)), "learning peak shapes"):
        fit = next(fits)
        pairs.add(fit)
        areas[:, column] = fit.area
        own_areas[:, column] = fit.own_area
        height += fit.height / len(runs)
        variance += np.fmax(fit.error, 0) ** 2 / len(runs)
        overlap += np.fmax(fit.overlap, 0)
        summed = np.bincount(compound, fit.height)
        weight = (summed / (summed + weak))[compound]
        change = fit.elution - prior
        weights += weight
        moved += weight[:, None] * change
        squares += weight * change[:, APEX] ** 2
    # What was assumed counts as a tenth of a run for the means, and as a whole one for the scatter.
    mean = moved / (weights[:, None] + 0.1)
    scatter = squares - mean[:, APEX] * moved[:, APEX] + features.shift_sd**2
    elution = prior + mean
    features = replace(
        features,
        rt=elution[:, APEX],
        width=np.exp(elution[:, LOG_FRONT:]).sum(axis=1),
        tailing=np.exp(elution[:, LOG_TAIL] - elution[:, LOG_FRONT]),
        shift_sd=np.sqrt(scatter / (weights + 1)),
        height=np.maximum(height, 1e-3 * features.height),
        areas=areas,
    )
    return Learnt(features, own_areas, np.sqrt(variance), np.arange(len(features))), overlap


def _merged(fitted: Learnt, peak: Ints, main: Ints, kept: Ints) -> Learnt:
    """Return the ``kept`` peaks, each made of the seeds with its number in ``peak``.

    ``main`` is each peak's highest seed.
    """
    features = fitted.features
    order = np.argsort(peak, kind="stable")
    starts = group_starts(peak[order])

    def over_seeds(operation: np.ufunc, values: Floats) -> Floats:
        return np.asarray(operation.reduceat(values[order], starts))

    height = over_seeds(np.add, features.height)

    def mean(values: Floats) -> Floats:
        return over_seeds(np.add, values * features.height) / height

    rt = mean(features.rt)
    width = mean(features.width)
    merged = replace(
        features.take(main),
        rt=rt,
        rt_start=np.minimum(over_seeds(np.minimum, features.rt_start), rt - width / 4),
        rt_end=np.maximum(over_seeds(np.maximum, features.rt_end), rt + width / 4),
        width=width,
        shift_sd=np.sqrt(mean(features.shift_sd**2 + (features.rt - rt[peak]) ** 2)),
        height=height,
        areas=over_seeds(np.add, features.areas),
    )
    own_areas = over_seeds(np.add, fitted.own_areas)
    row = np.full(len(main), -1)
    row[kept] = np.arange(len(kept))
    return Learnt(merged.take(kept), own_areas[kept], fitted.error[main[kept]], row[peak])


def misfits(learnt: Learnt, group: Ints) -> Floats:
    """Return how much each ion's share of its ``group`` varies between runs, beyond its noise.

    That is a relative standard deviation. It is high where an unknown ion adds to the signal.
    """
    areas = np.nan_to_num(learnt.own_areas)
    mean = areas.mean(axis=1) + 1e-3 * learnt.error + 1e-30
    relative = areas / mean[:, None].astype(np.float32)
    noise = (learnt.error / mean) ** 2
    group = np.unique(group, return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    starts = group_starts(group[order])
    excess = np.zeros(len(group))
    for _ in range(4):
        weight = 1 / (noise + excess + (ENVELOPE_SD / 2) ** 2)
        weight = (weight / np.bincount(group, weight)[group]).astype(np.float32)
        amount = np.add.reduceat((relative * weight[:, None])[order], starts)
        level = (amount**2).mean(axis=1)[group] + 1e-9
        excess = np.maximum(((relative - amount[group]) ** 2).mean(axis=1) / level - noise, 0)
    return np.sqrt(excess)
