"""Robust non-negative multiple CCA on a tanh basis (Fischer, Roth and Buhmann 2007, eq. 14 to 17).

Each run's map is a non-negative sum of tanh steps, and so rises. The paper keeps the canonical axis
from collapsing with a norm on the coefficients, which still lets it shrink where landmarks are
dense. Here every sweep pins it instead: canonical time is mapped back to the runs' mean clock.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from warpdiff.align.landmarks import Landmarks
from warpdiff.arrays import SIGMA_PER_MAD, Floats
from warpdiff.warp import Warp

_HUBER = 1.345  # in standard deviations of the residuals
_REJECT = 6.0
_FOLDS = 5
_SIZES = (2, 3, 5, 8, 12, 18, 27, 40, 60, 90)
_STIFFNESS = 1.0


class Basis(NamedTuple):
    """``steps`` tanh functions spread over a run's span, and two more beyond each end."""

    start: float
    end: float
    steps: int

    def __call__(self, rt: Floats) -> Floats:
        """(time, function).

        Scaled so that coefficients are local slopes: ones give the identity.
        """
        spacing = (self.end - self.start) / self.steps
        centres = self.start + spacing * (np.arange(-3, self.steps + 3) + 0.5)
        inside = np.clip(rt, self.start, self.end)
        return np.tanh((inside[:, None] - centres) / spacing) * (spacing / 2)


class Map(NamedTuple):
    """A run's time plus a shift that is the basis times ``slopes - 1``, plus ``offset``."""

    basis: Basis
    slopes: Floats
    offset: float

    def __call__(self, rt: Floats) -> Floats:
        return rt + self.basis(rt) @ (self.slopes - 1) + self.offset


def _regress(
    design: Floats, shift: Floats, weight: Floats, stiffness: float
) -> tuple[Floats, float]:
    """Weighted least squares for non-negative slopes that vary little, and a free offset."""
    size = design.shape[1]
    total = weight.sum()
    if total == 0:
        return np.ones(size), 0.0
    mean_design, mean_shift = weight @ design / total, weight @ shift / total
    centred = design - mean_design
    difference = np.diff(np.eye(size), axis=0)
    gram = centred.T @ (centred * weight[:, None])
    gram += stiffness * (difference.T @ difference + 0.1 * np.eye(size))
    right = centred.T @ (weight * (shift - mean_shift))
    slopes = 1 + np.linalg.solve(gram, right)
    if slopes.min() < 0:
        root = np.linalg.cholesky(gram).T
        slopes = nnls(root, root @ slopes)[0]
    return slopes, float(mean_shift - mean_design @ (slopes - 1))


def fit(seen: Landmarks, spans: Sequence[Floats], steps: int, sweeps: int = 12) -> list[Map]:
    """One map per run, given each run's (start, end). Landmarks must be numbered from zero."""
    bases = [Basis(float(span[0]), float(span[-1]), steps) for span in spans]
    maps = [Map(basis, np.ones(steps + 6), 0.0) for basis in bases]
    if len(seen.rt) == 0:
        return maps
    rows = [np.flatnonzero(seen.run == k) for k in range(len(spans))]
    designs = [basis(seen.rt[own]) for basis, own in zip(bases, rows, strict=True)]
    canonical, weight = seen.rt.copy(), np.ones(len(seen.rt))
    length = float(np.mean([basis.end - basis.start for basis in bases]))
    for sweep in range(sweeps):
        total = np.bincount(seen.landmark, weight)
        target = (np.bincount(seen.landmark, weight * canonical) / total)[seen.landmark]
        # A sighting's distance from the mean of the others, which its own run cannot shorten.
        others = 1 - weight / total[seen.landmark]
        distance = np.abs(canonical - target) / np.maximum(others, 1e-6)
        spread = max(SIGMA_PER_MAD * float(np.median(distance)), 1e-6 * length)
        if sweep:
            weight = np.minimum(1, _HUBER * spread / np.maximum(distance, 1e-12))
        if sweep >= sweeps // 2:
            weight = weight / (1 + (distance / (_REJECT * spread)) ** 4)
        total = np.bincount(seen.landmark, weight)
        target = (np.bincount(seen.landmark, weight * canonical) / total)[seen.landmark]
        stiffness = _STIFFNESS * (spread / 0.05) ** 2
        for k, (own, design) in enumerate(zip(rows, designs, strict=True)):
            maps[k] = Map(
                bases[k], *_regress(design, target[own] - seen.rt[own], weight[own], stiffness)
            )
            canonical[own] = seen.rt[own] + design @ (maps[k].slopes - 1) + maps[k].offset
        if sweep < sweeps - 1:
            canonical = _mean_clock(maps)(canonical)
    return maps


def _mean_clock(maps: Sequence[Map]) -> Warp:
    knots = [np.linspace(m.basis.start, m.basis.end, 4 * m.basis.steps + 1) for m in maps]
    warps = [Warp.through(rt, m(rt)) for m, rt in zip(maps, knots, strict=True)]
    start, end = min(w.aligned[0] for w in warps), max(w.aligned[-1] for w in warps)
    common = np.linspace(start, end, len(knots[0]))
    return Warp(common, np.mean([warp.inverse(common) for warp in warps], axis=0))


def held_out_distances(seen: Landmarks, spans: Sequence[Floats], steps: int) -> Floats:
    """Each sighting's distance from its landmark's mean, with the landmark held out of
    every run.
    """
    fold = np.random.default_rng(0).permutation(seen.landmark.max() + 1)[seen.landmark] % _FOLDS
    canonical = np.empty(len(seen.rt))
    for held in range(_FOLDS):
        maps = fit(seen.take(fold != held).shared(), spans, steps, sweeps=6)
        clock = _mean_clock(maps)
        for k, run_map in enumerate(maps):
            rows = (fold == held) & (seen.run == k)
            canonical[rows] = clock(run_map(seen.rt[rows]))
    mean = np.bincount(seen.landmark, canonical) / np.bincount(seen.landmark)
    return np.abs(canonical - mean[seen.landmark])


def choose_steps(seen: Landmarks, spans: Sequence[Floats]) -> int:
    """The number of tanh steps, and so their smoothness, under which held-out landmarks
    agree best.
    """
    if len(seen.rt) == 0 or seen.landmark.max() < _FOLDS:
        return _SIZES[0]
    errors: list[float] = []
    for steps in _SIZES:
        distance = held_out_distances(seen, spans, steps)
        # A bounded loss, since wrong matches are far off under every fit.
        errors.append(float(np.minimum(distance, np.quantile(distance, 0.8)).mean()))
        if np.argmin(errors) < len(errors) - 2 and errors[-1] > 1.05 * min(errors):
            break
    return _SIZES[int(np.argmin(errors))]
