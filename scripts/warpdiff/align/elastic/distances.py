"""Distances between functions, and how well each tells their classes apart."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from warpdiff.align.elastic.karcher import to_srsf
from warpdiff.align.elastic.matching import best_warp
from warpdiff.model.arrays import Floats
from warpdiff.runtime.parallel import map_threads

KINDS = ("amplitude", "phase", "plain", "naive")


def distance_matrices(functions: Floats, reach: int, threads: int = 1) -> dict[str, Floats]:
    """For (run, node) functions on [0, 1].

    Amplitude is between SRSFs once aligned, and phase is the arc from that warp to the identity.
    Plain is L2. Naive is L2 under the best warp; it is not symmetric, so both ways are averaged.
    """
    srsf, cells = (
        to_srsf(functions, 1)[:, :, None],
        ((functions[:, 1:] + functions[:, :-1]) / 2)[:, :, None],
    )
    count = cells.shape[1]

    def between(pair: tuple[int, int]) -> list[float]:
        a, b = pair
        gamma, amplitude = best_warp(srsf[a], srsf[b], reach)
        naive = [
            best_warp(cells[x], cells[y], reach, elastic=False)[1] for x, y in ((a, b), (b, a))
        ]
        phase = np.arccos(min(np.sqrt(np.diff(gamma)).mean(), 1))
        return [
            np.sqrt(amplitude),
            phase,
            np.sqrt(((cells[a] - cells[b]) ** 2).mean()),
            np.sqrt(np.array(naive) / count).mean(),
        ]

    pairs, matrices = (
        list(combinations(range(len(functions)), 2)),
        np.zeros((len(KINDS), len(functions), len(functions))),
    )
    for (a, b), values in zip(pairs, map_threads(between, pairs, threads), strict=True):
        matrices[:, a, b] = matrices[:, b, a] = values
    return dict(zip(KINDS, matrices, strict=True))


def match_curve(distances: Floats, classes: Sequence[str]) -> Floats:
    """How many runs have one of their class among their nearest 1, 2, ... others.

    The first entry is the count that leave-one-out nearest-neighbour classification gets right.
    """
    labels, others = (
        np.array(classes, dtype=object),
        distances + np.diag(np.full(len(distances), np.inf)),
    )
    same = labels[np.argsort(others, axis=1, kind="stable")[:, :-1]] == labels[:, None]
    return np.maximum.accumulate(same, axis=1).sum(axis=0)
