"""Array types and small numerical helpers that need NumPy alone."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Item = TypeVar("Item")

SIGMA_PER_MAD = 1.4826
CARBON_13 = 1.0033548  # Da heavier than carbon 12
_CELLS_AT_ONCE = 1 << 20
_ENOUGH_CELLS = 8_000_000


def even_times(start: float, end: float, step: float) -> Floats:
    """Times ``step`` apart from ``start`` to the step nearest ``end``; two at the least."""
    return start + step * np.arange(max(round((end - start) / step), 1) + 1)


def interpolate_rows(new: Floats, old: Floats, values: Floats) -> Floats:
    """Linear interpolation of (time, channel) ``values``, held constant beyond the ends."""
    position = np.interp(new, old, np.arange(len(old)))
    left = np.minimum(position.astype(np.int64), len(old) - 2)
    before = values[left]
    result = values[left + 1]
    result -= before
    result *= (position - left).astype(values.dtype)[:, None]
    result += before
    return result


def row_blocks(values: NDArray[Any], cells: int = _CELLS_AT_ONCE) -> list[slice]:
    """Return stretches of the rows of a table, each small enough to be copied freely."""
    rows = max(cells // max(values.shape[1], 1), 1)
    return [slice(start, start + rows) for start in range(0, max(len(values), 1), rows)]


def thinned(rows: Ints, width: int) -> Ints:
    """Return all ``rows``, or even steps through them if a table of that ``width`` is very large.

    What is learnt from all rows together is no surer for having more of them.
    """
    return rows[:: len(rows) * width // _ENOUGH_CELLS + 1]


def by_rows(
    function: Callable[..., NDArray[Any]], *tables: NDArray[Any], cells: int = _CELLS_AT_ONCE
) -> NDArray[Any]:
    """Apply a function that treats each row for itself, so that its copies stay small."""
    first, *others = row_blocks(tables[0], cells)
    result = function(*(table[first] for table in tables))
    if not others:
        return result
    whole = np.empty((len(tables[0]), *result.shape[1:]), result.dtype)
    whole[first] = result
    for rows in others:
        whole[rows] = function(*(table[rows] for table in tables))
    return whole


def finite_mean(values: Floats, axis: int) -> Floats:
    """Return the mean without NaN values, or NaN and no warning where there is no other."""
    count = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(count > 0, count, np.nan)


def variation(values: Floats) -> Floats:
    """Return each row's coefficient of variation without NaN values, if it has two others."""
    mean, df = finite_mean(values, 1), np.isfinite(values).sum(axis=1) - 1
    squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    return np.sqrt(squares / np.where((df > 0) & (mean > 0), df * mean**2, np.nan))


def group_starts(sorted_keys: NDArray[Any]) -> Ints:
    """Return where each stretch of equal keys begins."""
    if len(sorted_keys) == 0:
        return np.zeros(0, np.int64)
    return np.flatnonzero(np.r_[True, sorted_keys[1:] != sorted_keys[:-1]])


def largest_of_groups(group: Ints, size: NDArray[Any]) -> Ints:
    """Return the row with the largest ``size`` in each group, in order of the groups' numbers."""
    order = np.lexsort((-size, group))
    return order[group_starts(group[order])]


def distinct(values: Ints) -> Ints:
    """Return the sorted distinct values. ``np.unique`` is slower on nearly sorted ones."""
    values = np.sort(values, axis=None, kind="stable")
    return values[group_starts(values)]


def with_neighbours(bins: Ints, reach: int) -> Ints:
    """Return the ``bins`` together with all that lie within ``reach`` of one."""
    return distinct(bins + np.arange(-reach, reach + 1)[:, None])


def ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Return every number of each range ``first[n]:stop[n]``, as the pairs (n, number)."""
    owner = np.repeat(np.arange(len(first)), stop - first)
    return owner, np.arange(len(owner)) + (stop - np.cumsum(stop - first))[owner]


def correlation(one: Floats, other: Floats) -> Floats:
    """Pearson's, of each row with the same row of the other; zero where either is constant."""
    one, other = (rows - rows.mean(axis=1, keepdims=True) for rows in (one, other))
    lengths = np.linalg.norm(one, axis=1) * np.linalg.norm(other, axis=1)
    return (one * other).sum(axis=1) / np.maximum(lengths, 1e-30)


def inner_products(values: Floats, centre_on: Sequence[int]) -> Floats:
    """Return the (run, run) products of (run, site) values, centred on the mean of some runs."""
    centred = values - values[list(centre_on)].mean(axis=0)
    return (centred @ centred.T).astype(np.float64)


def group_midmeans(group: Ints, values: Floats, count: int) -> Floats:
    """Return the mean of the middle half of each group's ``values``, or NaN if it has none.

    It is nearly as robust as the median, and does not jump where values come in steps.
    """
    order = np.argsort(values)
    order = order[np.argsort(group[order], kind="stable")]
    sums, sizes = np.r_[0, np.cumsum(values[order])], np.bincount(group, None, count)
    first, kept = np.cumsum(sizes) - sizes + sizes // 4, sizes - 2 * (sizes // 4)
    return (sums[first + kept] - sums[first]) / np.where(sizes > 0, kept, np.nan)


def stretches(marked: Bools) -> Ints:
    """Return the (stretch, 2) starts and stops of the runs of marked entries."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def robust_sd(values: Floats) -> float:
    """Return the standard deviation that the median absolute deviation implies."""
    return float(SIGMA_PER_MAD * np.median(np.abs(values - np.median(values))))


def spread_over(items: Sequence[Item], count: int) -> list[Item]:
    """Return at most ``count`` items, evenly spaced through the list."""
    return [items[k] for k in np.unique(np.linspace(0, len(items) - 1, count).round().astype(int))]
