"""Elastic matching and COW by plain recursion and enumeration."""

import functools
import itertools
import math

import numpy as np


def elastic_distance(first, second, reach, elastic, longest=7):
    """The least squared distance, each move integrated on a grid fine enough to be exact."""

    def cost(i, j, k, m):
        u = (np.arange(k * m) + 0.5) / (k * m)
        other = second[(j - m + u * m).astype(int)] * (math.sqrt(m / k) if elastic else 1)
        return k * ((first[(i - k + u * k).astype(int)] - other) ** 2).sum(axis=1).mean()

    @functools.cache
    def best(i, j):
        if abs(i - j) > reach or min(i, j) == 0:
            return 0 if i == j else np.inf
        moves = itertools.product(range(1, min(i, longest) + 1), range(1, min(j, longest) + 1))
        return min(best(i - k, j - m) + cost(i, j, k, m) for k, m in moves if math.gcd(k, m) == 1)

    return best(len(first), len(first))


def cow_offsets(segments, run, reach, slack):
    length = segments.shape[1] - 1

    def correlation(s, start, end):
        at = np.linspace(s * length + start, (s + 1) * length + end, length + 1) + reach
        stretched = np.column_stack(
            [np.interp(at, np.arange(len(run)), channel) for channel in run.T]
        )
        return np.corrcoef((stretched - stretched.mean(axis=0)).ravel(), segments[s].ravel())[0, 1]

    options = itertools.product(range(-reach, reach + 1), repeat=len(segments) + 1)
    allowed = (ends for ends in options if np.abs(np.diff(ends)).max() <= slack)
    return max(
        allowed,
        key=lambda ends: sum(correlation(s, *ends[s : s + 2]) for s in range(len(segments))),
    )
