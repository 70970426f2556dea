"""Finds the peptides that change unlike the rest of their protein."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from warpdiff.model.arrays import Floats, Ints, largest_of_groups
from warpdiff.proteins.summing import Levels
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import unit_means
from warpdiff.stats.moderated.effects import Effects, fit_effects
from warpdiff.stats.moderated.prior import trend_basis

_MOST_P = 0.005
_LEAST_DEPARTURE = np.log(1.5)
_ALIKE = 0.4  # Two peptides agree if the lesser changes by this share of the other's change.
_MOST_OF_A_PROTEIN = 2


class Discordant(NamedTuple):
    """The ``peptide`` rows, each with its own log2 ``change`` and that of its protein's ``others``.

    The ``p_value`` is of the difference.
    """

    peptide: Ints
    change: Floats
    others: Floats
    p_value: Floats


def discordant_peptides(
    levels: Levels, protein: Ints, sequence: Ints, design: Design
) -> Discordant:
    """Test each peptide's departure from the other sequences of its ``protein``.

    A protein loses only its worst sequence at a time, as that one makes the others depart too. Of
    just two, it is the one that changes, since one peptide must not make a marker.
    """
    model = LinearModel.of(design)
    weight = levels.weight.copy()
    predictors = trend_basis(weight.mean(axis=1))

    def effects(logs: Floats) -> Effects:
        return fit_effects(unit_means(logs, design), model, predictors)

    own = effects(levels.estimate)
    found = []
    for _ in range(_MOST_OF_A_PROTEIN):
        others = _level_of_others(levels.estimate, weight, protein, sequence)
        apart = effects(levels.estimate - others)
        is_left = weight.any(axis=1)
        is_apart = (apart.p_value <= _MOST_P) & (np.abs(apart.change) >= _LEAST_DEPARTURE)
        rest = own.coefficients - apart.coefficients
        squares = (own.coefficients**2).sum(axis=1)
        leads = (squares > (rest**2).sum(axis=1)) & (
            (rest * own.coefficients).sum(axis=1) < _ALIKE * squares
        )
        kinds = pd.Series(sequence[is_left]).groupby(protein[is_left]).nunique()
        has_majority = kinds.reindex(protein).to_numpy() > 2
        rows = np.flatnonzero(is_apart & apart.is_tested & is_left & (has_majority | leads))
        rows = rows[largest_of_groups(protein[rows], np.abs(apart.t[rows]))]
        changes = (design.extremes(each[rows])[1] for each in (own.coefficients, rest))
        in_log2 = (design.per_unit(change) / np.log(2) for change in changes)
        found.append((rows, *in_log2, apart.p_value[rows]))
        weight[rows] = 0
    return Discordant(*map(np.concatenate, zip(*found, strict=True)))


def _level_of_others(estimate: Floats, weight: Floats, protein: Ints, sequence: Ints) -> Floats:
    """Return the weighted mean of the other sequences of each (peptide, run) cell, or NaN."""

    def of_others(values: Floats) -> Floats:
        frame = pd.DataFrame(values)
        whole, own = (frame.groupby(key).transform("sum") for key in (protein, sequence))
        return (whole - own).to_numpy()

    total = of_others(weight)
    has_others = of_others((weight > 0) * 1.0) > 0
    return of_others(weight * np.nan_to_num(estimate)) / np.where(has_others, total, np.nan)
