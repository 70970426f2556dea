"""Which proteins differ between classes, from their ions' intensities."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from warpdiff.arrays import Floats, Ints, finite_mean, spread_over
from warpdiff.stats.design import Design

ALPHAS = np.geomspace(1e-4, 0.3, 36)
_MOST_PAIRS = 60
_FEWEST_STEADY = 40


class Tested(NamedTuple):
    """One entry per protein; NaN where it could not be tested."""

    log2_fold_change: Floats
    p_value: Floats


def normalised(logs: Floats) -> Floats:
    """(ion, run) log intensities, shifted so that the commonest ratio between runs is one.

    The mode, unlike the median, stays put when a third of the ions change in one direction. It is
    then refined on the ions that vary least across runs, whatever their labels.
    """
    seen = np.isfinite(logs)
    reference = logs[:, seen.sum(axis=0).argmax()]
    logs = logs - [_mode(run - reference) for run in logs.T]
    full = seen.sum(axis=1) >= max(np.quantile(seen.sum(axis=1), 0.7), 2)
    for _ in range(3 * (full.sum() >= _FEWEST_STEADY)):
        apart = logs[full] - finite_mean(logs[full], 1)[:, None]
        spread = finite_mean(apart**2, 1)
        logs = logs - np.nan_to_num(finite_mean(apart[spread <= np.median(spread)], 0))
    return logs


def _mode(values: Floats) -> float:
    """The centre of the shortest half, moved uphill by a few mean-shift steps."""
    values = np.sort(values[np.isfinite(values)])
    if len(values) < 4:
        return float(np.median(values)) if len(values) else 0.0
    half = len(values) // 2
    start = int((values[half:] - values[:-half]).argmin())
    centre, width = (
        np.median(values[start : start + half + 1]),
        (values[start + half] - values[start]) / 2 + 1e-9,
    )
    for _ in range(20):
        centre = np.average(
            values, weights=np.exp(-0.5 * ((values - centre) / width) ** 2) + 1e-300
        )
    return float(centre)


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


def moderated_test(logs: Floats, protein: Ints, design: Design) -> tuple[Tested, Ints]:
    """A linear model across runs, with variances shrunk to a trend (Smyth 2004).

    The trend is in the number of ions and their intensity, as both make a protein's level steadier.
    Also gives the number of the class in which each protein is up.
    """
    levels, ions = protein_levels(logs[:, design.runs], protein)
    place = {run: column for column, run in enumerate(design.runs)}
    units = np.column_stack(
        [finite_mean(levels[:, [place[k] for k in unit]], 1) for unit in design.units]
    )
    explained, variance, df = np.full((3, len(units)), np.nan)
    coefficients = np.full((len(units), design.terms), np.nan)
    patterns, which = np.unique(np.isfinite(units), axis=0, return_inverse=True)
    for number, seen in enumerate(patterns):
        if seen.sum() < 3:
            continue
        part = Design(
            [[]] * seen.sum(), design.first[seen], design.stratum[seen], design.covariates[seen]
        )
        basis, rows = part.free_basis(), which == number
        effect = basis @ design.effect[:, seen].T
        if len(basis) > design.terms and np.linalg.matrix_rank(effect, 1e-6) == design.terms:
            free, df[rows] = units[rows][:, seen] @ basis.T, len(basis) - design.terms
            coefficients[rows] = free @ np.linalg.pinv(effect).T
            fitted = coefficients[rows] @ effect.T
            explained[rows] = (fitted**2).sum(axis=1) / design.terms
            variance[rows] = ((free - fitted) ** 2).sum(axis=1) / df[rows]
    up, change = design.extremes(coefficients)
    tested, p_value = np.isfinite(change), np.full(len(units), np.nan)
    if tested.any():
        height = _group_means(finite_mean(logs[:, design.runs], 1)[:, None], protein)[:, 0]
        support = np.log(finite_mean(np.where(ions > 0, ions, np.nan), 1))
        prior, prior_df = _variance_prior(
            variance[tested], df[tested], np.c_[support, support**2, height][tested]
        )
        total = prior_df + df[tested]
        shrunk = (prior_df * prior + (df * variance)[tested]) / total
        p_value[tested] = special.fdtrc(design.terms, total, explained[tested] / shrunk)
    return Tested(design.per_unit(change), p_value), up


def _variance_prior(variance: Floats, df: Floats, predictors: Floats) -> tuple[Floats, float]:
    """Each protein's prior variance, and the prior's degrees of freedom, by the moments of log
    variances.
    """
    logs = (
        np.log(np.maximum(variance, 1e-5 * np.median(variance) + 1e-12))
        - special.digamma(df / 2)
        + np.log(df / 2)
    )
    design = np.c_[np.ones(len(logs)), predictors[:, : len(logs) // 20]]
    trend = design @ np.linalg.lstsq(design, logs, rcond=None)[0]
    excess = np.mean((logs - trend) ** 2 - special.polygamma(1, df / 2))
    least, most = 0.1, float(np.clip(df.sum() / 10, 0.2, 100))
    excess = np.clip(excess, special.polygamma(1, most / 2), special.polygamma(1, least / 2))
    prior_df = optimize.brentq(lambda d: special.polygamma(1, d / 2) - excess, least / 2, 2 * most)
    return np.exp(trend + special.digamma(prior_df / 2) - np.log(prior_df / 2)), prior_df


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


def benjamini_hochberg(p_value: Floats) -> Floats:
    order = np.argsort(p_value)[: np.isfinite(p_value).sum()]
    rate = p_value[order] * len(order) / np.arange(1, len(order) + 1)
    q_value = np.full(len(p_value), np.nan)
    q_value[order] = np.minimum.accumulate(rate[::-1])[::-1]
    return q_value
