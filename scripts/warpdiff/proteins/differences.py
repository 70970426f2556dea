"""Which proteins differ between classes, from their ions' intensities."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from warpdiff.area_table import AreaTable
from warpdiff.arrays import Floats, Ints, finite_mean, spread_over
from warpdiff.stats.design import Design

ALPHAS = np.geomspace(1e-4, 0.3, 36)
_MOST_PAIRS = 60


class Tested(NamedTuple):
    """One entry per protein; NaN where it could not be tested."""

    log2_fold_change: Floats
    p_value: Floats


def _group_sums(values: NDArray[Any], group: Ints) -> NDArray[Any]:
    """The sum of each group's rows, column by column."""
    return np.column_stack([np.bincount(group, column) for column in values.T])


def _group_means(values: Floats, group: Ints) -> Floats:
    """The mean of each group's finite rows, column by column."""
    seen = np.isfinite(values)
    count = _group_sums(seen, group)
    return _group_sums(np.where(seen, values, 0), group) / np.where(count > 0, count, np.nan)


def protein_levels(logs: Floats, protein: Ints) -> tuple[Floats, Ints]:
    """(protein, run) levels and the number of ions behind each, by a robust fit of ion + run
    effects.

    An ion seen in one run alone says nothing about ratios, and is left out.
    """
    logs = np.where((np.isfinite(logs).sum(axis=1) > 1)[:, None], logs, np.nan)
    seen = np.isfinite(logs)
    weight, ion = seen * 1.0, np.nan_to_num(finite_mean(logs, 1))[:, None]
    values = np.nan_to_num(logs)
    for sweep in range(30):
        total = _group_sums(weight * (values - ion), protein)
        level = total / np.maximum(_group_sums(weight, protein), 1e-12)
        ion = (weight * (values - level[protein])).sum(axis=1, keepdims=True) / np.maximum(
            weight.sum(axis=1, keepdims=True), 1e-12
        )
        distance = np.abs(values - ion - level[protein])
        fitted = distance[seen & (distance > 1e-6)]
        if sweep >= 5 and len(fitted):
            weight = seen * np.minimum(1, 2 * np.median(fitted) / np.maximum(distance, 1e-12))
    ions = _group_sums(seen, protein)
    return np.where(ions > 0, level, np.nan), ions


def protein_table(logs: Floats, protein: Ints, runs: list[int]) -> AreaTable:
    """Return the proteins' amounts in ``runs``, from (ion, run) log2 intensities.

    More ions make a protein's level steadier, so their number is the table's support.
    """
    levels, ions = protein_levels(logs[:, runs], protein)
    height = _group_means(finite_mean(logs[:, runs], 1)[:, None], protein)
    areas = np.full((len(levels), logs.shape[1]), np.nan)
    areas[:, runs] = 2 ** (levels + height)
    return AreaTable.plain(areas, support=ions.sum(axis=1) / np.maximum((ions > 0).sum(axis=1), 1))


def ratio_test(ratios: Floats, protein: Ints) -> Tested:
    """The paper's test: are a protein's ions' log ratios off zero? (Fischer et al. 2007, eq. 1)."""
    count = np.bincount(protein, np.isfinite(ratios))
    mean = _group_means(ratios[:, None], protein)[:, 0]
    df = np.where(count > 1, count - 1, np.nan)
    error = np.sqrt(
        np.bincount(protein, np.nan_to_num(ratios - mean[protein]) ** 2) / df / np.maximum(count, 1)
    )
    return Tested(mean, 2 * special.stdtr(df, -np.abs(mean) / np.maximum(error, 1e-12)))


def class_ratios(logs: Floats, design: Design) -> Floats:
    """Each ion's mean log intensity in the first class, less that in the second."""
    first, second = (finite_mean(logs[:, design.runs_of(side)], 1) for side in (True, False))
    return first - second


def replicate_curve(logs: Floats, protein: Ints, design: Design) -> dict[str, Floats]:
    """The paper's estimate of false discoveries: calls between replicates over calls between
    classes.
    """
    sides = [design.runs_of(side) for side in (True, False)]

    def calls(pairs: list[tuple[int, int]]) -> tuple[Floats, float]:
        p = np.array(
            [
                ratio_test(logs[:, a] - logs[:, b], protein).p_value
                for a, b in spread_over(pairs, _MOST_PAIRS)
            ]
        )
        tested = np.sort(p[np.isfinite(p)])
        return np.searchsorted(tested, ALPHAS, "right") / max(len(tested), 1), len(tested) / len(p)

    between, proteins = calls(list(itertools.product(*sides)))  # type: ignore[arg-type]
    within, _ = calls([pair for side in sides for pair in itertools.combinations(side, 2)])
    rate = np.minimum(within / np.where(between > 0, between, np.nan), 1)
    fractions = {"alpha": ALPHAS, "share_between": between, "share_within": within}
    figures = {"false_discovery_rate": rate, "true_positives": proteins * between * (1 - rate)}
    # The paper's test is of two classes.
    return {
        name: values if design.is_pair or name == "alpha" else np.full(len(ALPHAS), np.nan)
        for name, values in (fractions | figures).items()
    }
