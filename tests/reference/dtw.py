"""Dynamic time warping as a plain recursion."""

import functools

import numpy as np


def least_cost(x, y, reach, diagonals, weight):
    def distance(i, j):
        return ((x[i] - y[j]) ** 2).sum() if min(i, j) >= 0 and abs(i - j) <= reach else np.inf

    def after_diagonals(i, j, count):
        steps = sum(weight * distance(i - n, j - n) for n in range(count))
        return steps + cost(i - count, j - count)

    @functools.cache
    def cost(i, j):
        if (i, j) == (0, 0) or distance(i, j) == np.inf:
            return distance(i, j)
        sideways = min(after_diagonals(i - 1, j, diagonals), after_diagonals(i, j - 1, diagonals))
        return min(after_diagonals(i, j, 1), sideways + distance(i, j))

    return cost(len(x) - 1, len(y) - 1)
