"""How many compounds would reach each score by chance, and the q-values that follow."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.stats import options

_THRESHOLDS = 60  # at which the expected number is computed; its log is smooth between them
_FINENESS = 300
_TAIL = 10  # the highest relabelled scores, from which their tail is continued


def tail(t: Floats, df: Floats, terms: int = 1) -> Floats:
    """The chance of a larger absolute t. With several ``terms``, ``t`` is the root of F."""
    return 2 * special.stdtr(df, -np.abs(t)) if terms == 1 else special.fdtrc(terms, df, t**2)


def t_of_tail(p_value: Floats, df: Floats) -> Floats:
    """Return the absolute t that has this two-sided ``p_value``."""
    return -special.stdtrit(df, np.clip(p_value, 1e-300, 1) / 2)


def unchanged_share(p_value: Floats) -> float:
    """Estimate the share of rows that do not differ, from the upper half (Storey 2002)."""
    if len(p_value) < options.FEWEST_ROWS:
        return 1.0
    count = np.sum(p_value > 0.5) + 1
    # One standard error is added, since a share that is too small costs false calls.
    share = 2 * (count + np.sqrt(count * max(1 - count / len(p_value), 0))) / len(p_value)
    return float(np.clip(share, options.LEAST_UNCHANGED, 1))


def under_normal_errors(score: Floats, damping: Floats, df: Floats, terms: int = 1) -> Floats:
    """For each ``score``, the expected number that reach it if nothing differs.

    A score is ``damping`` times the absolute value of a t with ``df`` degrees of freedom.
    """
    if len(score) and not np.ptp(damping) and not np.ptp(df):
        return len(score) * tail(score / damping, df, terms)
    thresholds = np.r_[0, np.geomspace(0.1, score.max(initial=0) + 1, _THRESHOLDS)]
    return np.exp(np.interp(score, thresholds, _log_expected(thresholds, damping, df, terms)))


def score_reached(expected: float, damping: Floats, df: Floats) -> float:
    """The inverse of ``under_normal_errors``, for one term."""
    thresholds = np.geomspace(1000, 1, _THRESHOLDS // 3)
    logs = _log_expected(thresholds, damping, df, 1)
    return float(np.exp(np.interp(np.log(expected), logs, np.log(thresholds))))


def _log_expected(thresholds: Floats, damping: Floats, df: Floats, terms: int) -> Floats:
    # Rows that are alike to within a few parts in a thousand are computed as one, at their mean.
    cells = np.rint(_FINENESS * np.log([damping + 1e-30, np.maximum(df, 1e-30) ** 0.2]))
    _, which, count = np.unique(cells[0] + 1j * cells[1], return_inverse=True, return_counts=True)
    damping, df = (np.bincount(which, values) / count for values in (damping, df))
    return np.log([tail(each / damping, df, terms) @ count + 1e-300 for each in thresholds])


def under_relabelling(
    score: Floats, batches: Iterable[tuple[Ints, Floats]], unchanged: float = 1.0
) -> Floats:
    """For each ``score``, the mean number of unchanged rows that reach it under other labels.

    Each batch has some rows, and their (labelling, row) scores. All rows have as many labellings.

    A real difference also scores highly under labels that resemble the true ones. So, as in
    step-down testing (Westfall and Young 1993), a row counts against a threshold only if its true
    score is below it. Those rows stand for the ``unchanged`` share of all, if that is fewer.
    Beyond the highest counts, a Pareto tail takes over (Hill 1975).
    """
    ranked = np.sort(score)
    place = ranked.searchsorted(score, "right")
    changes = np.zeros(len(score) + 1)
    highest = np.zeros(0)
    scores = 0
    for rows, null in batches:
        above = null > np.maximum(score[rows], 1)  # lower scores are never called, and are most
        np.add.at(changes, place[rows], above.sum(axis=0))
        np.subtract.at(changes, ranked.searchsorted(null[above], "right"), 1.0)
        highest = np.sort(np.r_[highest, null[above]])[-_TAIL - 1 :]
        scores += null.size
    counts = np.cumsum(changes)[place - 1]
    if len(highest) > _TAIL:
        start = highest.min()
        slope = _TAIL / max(np.log(highest / start).sum(), 1e-9)
        beyond = _TAIL * (start / np.maximum(score, start)) ** slope
        counts = np.where(score > start, np.maximum(counts, beyond), counts)
    share = np.minimum(unchanged * len(score) / np.maximum(place - 1, 1), 1)
    return share * counts * len(score) / max(scores, 1)


def q_values(score: Floats, expected: Floats, is_new: Bools | None = None) -> Floats:
    """Return the least false discovery rate of any list that includes each ``score``.

    ``expected`` is how many reach each score by chance. Only the entries marked ``is_new`` add to
    the length of a list; by default, all do.
    """
    order = np.argsort(-score, kind="stable")
    length = np.arange(1, len(order) + 1) if is_new is None else np.cumsum(is_new[order])
    rate = expected[order] / np.maximum(length, 1)
    q_value = np.empty(len(order))
    q_value[order] = np.minimum.accumulate(rate[::-1])[::-1].clip(max=1)
    return q_value


def q_values_of(p_value: Floats) -> Floats:
    """Return Benjamini and Hochberg's (1995) q-values. A NaN is no test, and stays NaN."""
    rows = np.isfinite(p_value)
    q_value = np.full(len(p_value), np.nan)
    q_value[rows] = q_values(-p_value[rows], p_value[rows] * rows.sum())
    return q_value
