"""Tests the proteins that only one class shows, which have no ratio to test."""

import numpy as np

from warpdiff.arrays import Floats, Ints, finite_mean
from warpdiff.proteins.differences import Tested
from warpdiff.stats.design import Design

_LEVELS = 10  # groups of like strength
_WEIGHT = 6.0  # runs; after so many misses, a protein's own record counts as much as its group's
_LIMIT = 0.05  # the quantile of a class's intensities that stands for its limit of detection


def absence_test(logs: Floats, protein: Ints, design: Design) -> Tested:
    """Of (ion, run) log2 intensities. NaN for a protein that both classes show, or neither.

    The p-value is the chance of missing a protein so strong in every unit of the other class. How
    often that happens is learnt between the units of one class, where nothing differs. The fold
    change is how far its highest ion lies above the other class's limit of detection.
    """
    # A protein's strength is the number of its ions seen, and then their intensity.
    counts, totals = (
        np.column_stack([np.bincount(protein, run) for run in values.T])
        for values in (np.isfinite(logs), np.nan_to_num(2**logs))
    )
    by_run = counts + totals / (totals + np.median(totals[counts > 0]) if counts.any() else 1)
    amounts = by_run @ design.averaging(logs.shape[1]).T
    change, p_value = np.full((2, len(amounts)), np.nan)
    for first, sign in ((True, 1), (False, -1)):
        own, other = amounts[:, design.first == first], amounts[:, design.first != first]
        rows, missed = own.any(axis=1) & ~other.any(axis=1), np.arange(other.shape[1])
        others = logs[:, design.runs_of(not first)]
        if not rows.any() or np.isnan(others).all():
            continue
        chance = _chance_of_a_miss(own, own[rows].mean(axis=1))[:, None]
        p_value[rows] = (2 * ((_WEIGHT * chance + missed) / (_WEIGHT + missed)).prod(axis=1)).clip(
            max=1
        )
        highest = np.full(len(amounts), -np.inf)
        np.fmax.at(highest, protein, finite_mean(logs[:, design.runs_of(first)], 1))
        change[rows] = sign * np.maximum(highest[rows] - np.nanquantile(others, _LIMIT), 0.0001)
    return Tested(change, p_value)


def _chance_of_a_miss(amounts: Floats, levels: Floats) -> Floats:
    """That one unit lacks a protein whose mean in the other units is each of ``levels``."""
    others = (amounts.sum(axis=1, keepdims=True) - amounts) / (amounts.shape[1] - 1)
    shown = (amounts > 0).sum(axis=1, keepdims=True) > (amounts > 0)
    others, is_missed = others[shown], amounts[shown] == 0
    edges = np.quantile(others, np.arange(1, _LEVELS) / _LEVELS)
    trials, misses = (
        np.bincount(edges.searchsorted(others), v, _LEVELS) for v in (None, is_missed)
    )
    # A weaker protein is never missed less often than a stronger one.
    rates = np.maximum.accumulate(((misses + 0.5) / (trials + 1))[::-1])[::-1]
    chances: Floats = rates[edges.searchsorted(levels)]
    return chances
