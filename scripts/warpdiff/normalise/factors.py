"""Scales runs to each other: by their steadiest rows, by their totals, or by internal standards."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints, finite_mean, thinned
from warpdiff.normalise.mode import mode_offsets

FEWEST_ROWS = 8  # With fewer, one marker would move the scale.
_STEADY_SHARE = 0.4  # This leaves room for over half of the rows to change.
_ROUNDS = 12
_STRONG = 5.0  # Below so many pseudo-counts, a row loses too much of its peak to be a measure.
_DETECTED_SHARES = (0.8, 0.5)  # The second serves if too few rows are detected as often.
_MOST_LEANING = 3.0  # Steady rows that lean so much with the changed ones are not unchanged.


def scaling_rows(
    areas: Floats, pseudo_count: Floats, samples: list[int], is_peak: Bools | None
) -> Ints:
    """Return the strong rows that most ``samples`` show, or none if they are too few to scale by.

    The solvent's background says nothing of the amount of sample, so rows that are no peak count
    only where peaks are rare, as in infusion.
    """
    tested = np.nan_to_num(areas[:, samples])
    is_shown = tested > pseudo_count[:, None]
    is_strong = np.median(tested, axis=1) > _STRONG * pseudo_count
    if is_peak is not None and (is_strong & is_peak).sum() >= is_strong.sum() / 10:
        is_strong &= is_peak
    for share in _DETECTED_SHARES:
        rows = np.flatnonzero(is_strong & (is_shown.mean(axis=1) >= share))
        if len(rows) >= FEWEST_ROWS:
            return rows
    return rows[:0]


def steadiest_factors(
    areas: Floats,
    pseudo_count: Floats,
    samples: list[int],
    is_peak: Bools | None = None,
    groups: Sequence[str] = (),
) -> Floats:
    """Return what to multiply each run of the (row, run) ``areas`` by.

    The samples of a pair or a batch are compared with each other, and differ less than others do.
    So they are matched once more within those ``groups``, which name each run's, if it has one.
    """
    rows = scaling_rows(areas, pseudo_count, samples, is_peak)
    if len(rows) == 0:
        return np.ones(areas.shape[1])

    strong = areas[thinned(rows, areas.shape[1])]
    logs = np.log(np.where(strong > 0, strong, np.nan), dtype=np.float64)
    quotients = logs - _finite_median(logs[:, samples].T)[:, None]
    offset = _offsets(quotients, samples, len(samples) - 1)
    offset += mode_offsets(quotients - offset, samples)
    members: dict[str, list[int]] = {}
    for k in samples if groups else ():
        members.setdefault(groups[k], []).append(k)
    shared = [runs for name, runs in members.items() if name and 1 < len(runs) < len(samples)]
    if shared:
        scaled = quotients - offset
        within = np.hstack([scaled[:, k] - finite_mean(scaled[:, k], 1)[:, None] for k in shared])
        runs = np.concatenate(shared)
        offset[runs] += _offsets(within, list(range(len(runs))), len(runs) - len(shared))
    return np.exp(np.median(offset[samples]) - offset)


def _offsets(quotients: Floats, samples: list[int], df: int) -> Floats:
    """Return each run's typical (row, run) log quotient. A row has ``df`` free values."""
    by_all = _finite_median(quotients)
    by_steady = by_all
    for _ in range(_ROUNDS):
        residuals = (quotients - by_steady)[:, samples]
        residuals -= finite_mean(residuals, 1)[:, None]
        variance = np.nan_to_num(finite_mean(residuals**2, 1))
        is_steady = variance <= np.quantile(variance, _STEADY_SHARE)
        by_steady = _finite_median(quotients[is_steady])
    correction = by_steady - by_all
    trust = _trust(np.nan_to_num(residuals[is_steady]), correction[samples], df)
    return by_all + trust * correction


def _trust(residuals: Floats, correction: Floats, df: int) -> float:
    """Return how far to move from the median quotient of all rows to that of the steadiest.

    A changed row varies more across the samples than others do, whatever the labels are, so the
    steadiest rows escape the bias of many changes in one direction. But if they still vary along
    the ``correction`` far more than along other directions, hardly any row is unchanged. The
    median of all (Dieterle et al. 2006) is then the better guess.
    """
    direction = correction - correction.mean()
    direction /= np.linalg.norm(direction) + 1e-12
    along = ((residuals @ direction) ** 2).sum()
    across = ((residuals**2).sum() - along) / max(df - 1, 1)
    if across < 1e-12:
        return 1.0
    return float(np.clip(_MOST_LEANING - along / across, 0, 1))


def _finite_median(values: Floats) -> Floats:
    """Return the median of each column's finite values, or zero if it has none."""
    ranked = np.sort(values, axis=0)
    count = np.isfinite(values).sum(axis=0)
    middle = np.array([np.maximum(count - 1, 0) // 2, count // 2])
    return np.nan_to_num(np.take_along_axis(ranked, middle, axis=0).mean(axis=0))


def total_factors(areas: Floats, samples: list[int]) -> Floats:
    """Return the factors that give each run the median total of the ``samples``."""
    totals = np.nansum(areas, axis=0)
    typical = np.median(totals[samples])
    return np.divide(typical, totals, out=np.ones(len(totals)), where=totals > 0)


def standard_factors(areas: Floats, samples: list[int]) -> Floats:
    """Return the factors from (standard, run) areas, with NaN for a run that shows no standard."""
    logs = np.log(np.where(areas > 0, areas, np.nan), dtype=np.float64)
    offset = _finite_median(logs - _finite_median(logs[:, samples].T)[:, None])
    factors = np.exp(np.median(offset[samples]) - offset)
    return np.where(np.isfinite(logs).any(axis=0), factors, np.nan)
