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
from warpdiff.model.arrays import Floats, Ints, group_midmeans
from warpdiff.model.filters import running_median
from warpdiff.model.warp import Warp
from warpdiff.runtime.lazy import Lazy

_HALF_WEIGHT = 3.5  # in standard deviations of the residuals
_LOW_QUANTILE, _LOW_SDS = 0.3, 0.385  # of a normal error's size; it holds if most pairs are wrong
_FOLDS = 5
_HELD_CELLS = 30_000_000  # larger designs are made anew in each sweep
_SIZES = (2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200)
_BEND = 0.05  # the usual change of slope from one step to the next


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
    design: Floats, shift: Floats, weight: Floats, spread: float, before: Floats
) -> tuple[Floats, float]:
    """Weighted least squares for non-negative slopes that vary little, and a free offset.

    The prior on each bend is Cauchy's, about the slopes ``before``, so that a few may be sharp.
    """
    size = design.shape[1]
    total = weight.sum()
    if total == 0:
        return np.ones(size), 0.0
    mean_design, mean_shift = weight @ design / total, weight @ shift / total
    centred = design - mean_design
    difference = np.diff(np.eye(size), axis=0)
    gram = centred.T @ (centred * weight[:, None])
    bends, tilts = (1 / (_BEND**2 + each**2) for each in (np.diff(before), before - 1))
    gram += spread**2 * (difference.T * bends @ difference + 0.1 * np.diag(tilts))
    right = centred.T @ (weight * (shift - mean_shift))
    slopes = 1 + np.linalg.solve(gram, right)
    if slopes.min() < 0:
        root = np.linalg.cholesky(gram).T
        slopes = nnls(root, root @ slopes)[0]
    return slopes, float(mean_shift - mean_design @ (slopes - 1))


def fit(seen: Landmarks, spans: Sequence[Floats], steps: int, sweeps: int = 8) -> list[Map]:
    """One map per run, given each run's (start, end). Landmarks must be numbered from zero."""
    bases = [Basis(float(span[0]), float(span[-1]), steps) for span in spans]
    maps = [Map(basis, np.ones(steps + 6), 0.0) for basis in bases]
    if len(seen.rt) == 0:
        return maps
    rows = [np.flatnonzero(seen.run == k) for k in range(len(spans))]
    designs: Sequence[Floats] = Lazy(lambda basis, own: basis(seen.rt[own]), bases, rows)
    designs = list(designs) if len(seen.rt) * steps < _HELD_CELLS else designs
    least = 1e-6 * float(np.mean([basis.end - basis.start for basis in bases]))
    canonical = _running_medians(seen, rows)
    distance = _to_nearest_other(seen, canonical)
    for sweep in range(sweeps):
        spread = max(float(np.quantile(distance, _LOW_QUANTILE)) / _LOW_SDS, least)
        weight = 1 / (1 + (distance / (_HALF_WEIGHT * spread)) ** 4) + 1e-9
        total = np.bincount(seen.landmark, weight)[seen.landmark]
        target = np.bincount(seen.landmark, weight * canonical)[seen.landmark] / total
        for k, (own, design) in enumerate(zip(rows, designs, strict=True)):
            shift = target[own] - seen.rt[own]
            maps[k] = Map(bases[k], *_regress(design, shift, weight[own], spread, maps[k].slopes))
            canonical[own] = seen.rt[own] + design @ (maps[k].slopes - 1) + maps[k].offset
        if sweep < sweeps - 1:
            canonical = _mean_clock(maps)(canonical)
        # A sighting's distance from the mean of the others, which its own run cannot shorten.
        others = np.bincount(seen.landmark, weight * canonical)[seen.landmark] - weight * canonical
        distance = np.abs(canonical - others / (total - weight))
    return maps


def _running_medians(seen: Landmarks, rows: Sequence[Ints]) -> Floats:
    """A first common time for each sighting, which far outliers cannot move."""
    canonical, count = seen.rt.copy(), seen.landmark.max() + 1
    for _ in range(3):
        shift = group_midmeans(seen.landmark, canonical, count)[seen.landmark] - seen.rt
        for own in (own[np.argsort(seen.rt[own])] for own in rows if len(own)):
            reach = int(np.clip(np.sqrt(len(own)) / 3, 3, 15))
            canonical[own] = seen.rt[own] + running_median(shift[own], reach)
    return canonical


def _to_nearest_other(seen: Landmarks, canonical: Floats) -> Floats:
    """How far each sighting lies from the nearest other of its landmark."""
    order = np.lexsort((canonical, seen.landmark))
    gaps = np.where(np.diff(seen.landmark[order]) == 0, np.diff(canonical[order]), np.inf)
    distance = np.empty(len(order))
    distance[order] = np.minimum(np.r_[gaps, np.inf], np.r_[np.inf, gaps])
    return distance


def _mean_clock(maps: Sequence[Map]) -> Warp:
    knots = [np.linspace(m.basis.start, m.basis.end, 4 * m.basis.steps + 1) for m in maps]
    warps = [Warp.through(rt, m(rt)) for m, rt in zip(maps, knots, strict=True)]
    start, end = min(w.aligned[0] for w in warps), max(w.aligned[-1] for w in warps)
    common = np.linspace(start, end, len(knots[0]))
    return Warp(common, np.mean([warp.inverse(common) for warp in warps], axis=0))


def held_out_distances(seen: Landmarks, spans: Sequence[Floats], steps: int) -> Floats:
    """How far apart pairs of sightings lie, with their landmark held out of every run."""
    fold = np.random.default_rng(0).permutation(seen.landmark.max() + 1)[seen.landmark] % _FOLDS
    canonical = np.empty(len(seen.rt))
    for held in range(_FOLDS):
        maps = fit(seen.take(fold != held).shared(), spans, steps, sweeps=4)
        clock = _mean_clock(maps)
        for k, run_map in enumerate(maps):
            rows = (fold == held) & (seen.run == k)
            canonical[rows] = clock(run_map(seen.rt[rows]))
    # Each sighting is compared with the next of its landmark, so that one outlier spoils few.
    order = np.lexsort((seen.run, seen.landmark))
    return np.abs(np.diff(canonical[order]))[np.diff(seen.landmark[order]) == 0]


def choose_steps(seen: Landmarks, spans: Sequence[Floats]) -> int:
    """The number of tanh steps, and so their smoothness, under which held-out landmarks
    agree best.
    """
    if len(seen.rt) == 0 or seen.landmark.max() < _FOLDS:
        return _SIZES[0]
    distances: list[Floats] = []
    for steps in _SIZES:
        distances.append(held_out_distances(seen, spans, steps))
        # A bounded loss, since wrong matches are far off under every fit.
        bound = 3 * np.quantile(distances, _LOW_QUANTILE, axis=1).min() / _LOW_SDS
        errors = np.minimum(distances, bound).mean(axis=1)
        has_settled = len(errors) > 5 and errors[-3:].min() > 0.995 * errors[:-3].min()
        if has_settled or 3 * steps > len(seen.rt) / len(spans):
            break
    return _SIZES[int(errors.argmin())]
