"""Fits each ion's response along the sequence, with strength borrowed from all the others.

The response is a Gaussian process. How large an ion's drift and noise may be is learnt from all
ions of like strength, as a mixture on a grid (Kiefer and Wolfowitz 1956). So an ion that looks
steady in a study where few drift is left as it is.
"""

from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, by_rows

_KNOTS, _MOST_CURVES = 40, 16
# Standard deviations in natural logs: from far below any instrument's noise to over fourfold.
_NOISE, _DRIFT = np.meshgrid(np.geomspace(0.01, 1.5, 12), np.r_[0, np.geomspace(0.02, 1.5, 9)])
_GROUP, _MOST_GROUPS = 300, 4  # of ions
_TEACHERS, _ROUNDS = 500, 30  # ions of a group, and iterations, from which its mixture is learnt


class Fit(NamedTuple):
    """The (ion, run) log response, and the (ion, curve) coefficients of the (run, curve) curves
    with their variance.
    """

    response: Floats
    curves: Floats
    coefficients: Floats
    variance: Floats


def smooth_curves(place: Floats, length: float) -> Floats:
    """(run, curve), from places between 0 and 1. Their sum has a mean square of one if each is
    multiplied by a standard normal number, and its points correlate over ``length``.
    """
    knots = np.linspace(0, 1, _KNOTS)
    among, across = (np.exp(-0.5 * ((x[:, None] - knots) / length) ** 2) for x in (knots, place))
    sizes, axes = np.linalg.eigh(among)
    kept = np.flatnonzero(sizes > 1e-7 * sizes[-1])[-_MOST_CURVES:]
    curves = across @ axes[:, kept] / np.sqrt(sizes[kept])
    curves -= curves.mean(axis=0)
    return curves / np.sqrt(max((curves**2).sum(axis=1).mean(), 1e-12))


def fit_response(logs: Floats, curves: Floats, known: Floats) -> Fit:
    """``logs`` are (ion, known run), in order of the ions' strength. ``known`` is those runs'
    rows of ``curves``.
    """
    mean = logs.mean(axis=1, keepdims=True)
    middle = known.mean(axis=0)
    left, sizes, right = np.linalg.svd(known - middle, full_matrices=len(known) < known.shape[1])
    count = min(len(sizes), len(known) - 1)
    along = by_rows(lambda block, own: (block - own) @ left[:, :count], logs, mean)
    sizes = sizes[:count]
    squares = by_rows(lambda block, own: ((block - own) ** 2).sum(axis=1), logs, mean)
    rest = (squares - (along**2).sum(axis=1)).clip(min=0)
    noise, drift = (sd.reshape(-1, 1) ** 2 for sd in (_NOISE, _DRIFT))
    spread = noise + drift * sizes**2
    misfit = along**2 @ (1 / spread).T + np.outer(rest, 1 / noise)
    misfit += np.log(spread).sum(axis=1) + (len(known) - 1 - count) * np.log(noise[:, 0])
    chances = np.exp(-0.5 * (misfit - misfit.min(axis=1, keepdims=True)))
    for group in np.array_split(chances, int(np.clip(len(logs) // _GROUP, 1, _MOST_GROUPS))):
        group *= _mixture(group[:: len(group) // _TEACHERS + 1])
    chances /= chances.sum(axis=1, keepdims=True)
    turned = (curves - middle) @ right.T
    coefficients = along * (chances @ (drift * sizes / spread))
    # The known runs say nothing of the last curves, which keep their prior variance.
    variances = np.c_[drift * noise / spread, np.repeat(drift, len(right) - count, axis=1)]
    coefficients = np.pad(coefficients, ((0, 0), (0, len(right) - count)))
    return Fit(mean + coefficients @ turned.T, turned, coefficients, chances @ variances)


def _mixture(chances: Floats) -> Floats:
    """The weights that make the (ion, component) likelihoods most likely, by EM.

    Drift and noise are independent, or the few ions with wild QC runs would seem not to drift.
    """
    weights: Floats = np.full(chances.shape[1], 1 / chances.shape[1])
    for _ in range(_ROUNDS):
        weights = weights * (1 / (chances @ weights) @ chances) / max(len(chances), 1) + 1e-9
        table = weights.reshape(_NOISE.shape)
        weights = np.outer(table.sum(axis=1), table.sum(axis=0)).ravel() / table.sum() ** 2
    return weights
