"""The mCCA paper's test of proteins by their peptides' log ratios (Fischer et al. 2007)."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.model.arrays import Floats, Ints, finite_mean, spread_over
from warpdiff.stats.design import Design

ALPHAS = np.geomspace(1e-4, 0.3, 36)
_MOST_PAIRS = 60


class RatioTest(NamedTuple):
    """One entry per protein; NaN where it could not be tested."""

    log2_fold_change: Floats
    p_value: Floats


def ratio_test(ratios: Floats, protein: Ints, proteins: int = 0) -> RatioTest:
    """Test whether each protein's log ratios are off zero (eq. 1), for at least ``proteins``."""
    count = np.bincount(protein, np.isfinite(ratios), proteins)
    mean = np.bincount(protein, np.nan_to_num(ratios), proteins) / np.where(count, count, np.nan)
    df = np.where(count > 1, count - 1, np.nan)
    squares = np.bincount(protein, np.nan_to_num(ratios - mean[protein]) ** 2, proteins)
    error = np.sqrt(squares / df / np.maximum(count, 1))
    return RatioTest(mean, 2 * special.stdtr(df, -np.abs(mean) / np.maximum(error, 1e-12)))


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
