"""Measures how precise the m/z values are, and chooses the bins to suit."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import SIGMA_PER_MAD, Bools, Floats, Ints, ranges, spread_over
from warpdiff.model.runs import MzGrid, Run, Scan

_UNIT_WIDTH = 0.5  # Th, as in Listgarten 2007, 6.4.1
_STRONGEST = 20
_HIGH_RESOLUTION_PPM = 15.0
_MEASURABLE_PPM = 50.0
_LEAST_PPM = 10.0  # finer bins would not hold what is left of the offsets between runs
_SEARCH_PPM = 80.0  # four standard deviations of a jump, at the limit of high resolution
_LOBE_PPM, _LOBE_RATIO = 500.0, 10.0  # Side lobes lie this near a peak, and are so much lower.
_MEDIAN_SDS = 0.6745  # The median is used, as no width of bin would serve a long tail of errors.


def mz_scatter(neighbours: Sequence[tuple[Scan, Scan]]) -> float | None:
    """The standard deviation in ppm of a strong ion's m/z, from pairs of successive scans.

    None where the values are rounded to 0.01 Th or coarser, which hides their scatter.
    """
    jumps, strong = [], []
    for scan, following in neighbours:
        if len(scan.mz) and len(following.mz):
            count = min(_STRONGEST, (len(scan.mz) + 3) // 4)
            mz = scan.mz[np.argpartition(scan.intensity, -count)[-count:]].astype(np.float64)
            jumps.append(_ppm_to_nearest(mz, following.mz))
            strong.append(mz)
    if not jumps:
        return None
    hundredths = np.concatenate(strong) * 100
    if np.mean(np.abs(hundredths - np.round(hundredths)) < 0.02) > 0.9:
        return None
    every = np.concatenate(jumps)
    scatter = SIGMA_PER_MAD * np.median(every) / np.sqrt(2)
    # A TOF may report m/z in steps. Most jumps are then zero, and the others show the step.
    steps = every[(every > 0) & (every < _SEARCH_PPM)]
    if np.mean(every == 0) > 0.3 and len(steps) > 0.02 * len(every):
        scatter = max(scatter, np.median(steps) / 2)
    return float(scatter)


def weak_mz_scatter(neighbours: Sequence[tuple[Scan, Scan]]) -> float | None:
    """The same for the second quarter of the points by intensity, or None if too few recur.

    Many weak points are noise, and meet a point of the next scan only by chance. Decoys, moved
    off their m/z, show how often.
    """
    real: list[Floats] = [np.zeros(0)]
    decoy: list[Floats] = [np.zeros(0)]
    for scan, following in neighbours:
        if len(following.mz):
            count = len(scan.mz)
            weak = np.argsort(scan.intensity, kind="stable")[count // 2 : 3 * count // 4]
            mz = scan.mz[weak[~_is_beside_a_high_peak(scan, weak)]].astype(np.float64)
            real.append(_ppm_to_nearest(mz, following.mz))
            decoy.append(_ppm_to_nearest(mz * (1 + 3e-6 * _SEARCH_PPM), following.mz))
    ppm = np.arange(0.25, _SEARCH_PPM, 0.25)
    unmatched, by_chance = (
        len(jumps) + 1 - np.searchsorted(jumps, ppm)
        for jumps in (np.sort(np.concatenate(parts)) for parts in (real, decoy))
    )
    recurring = 1 - unmatched / by_chance
    if recurring[-1] < 0.25 or by_chance[-1] < 100:
        return None
    return float(ppm[np.argmax(recurring >= recurring[-1] / 2)] / _MEDIAN_SDS / np.sqrt(2))


def _is_beside_a_high_peak(scan: Scan, points: Ints) -> Bools:
    """An Orbitrap's side lobes recur near one place, but scatter far more than weak ions do."""
    mz = scan.mz[points]
    point, other = ranges(*scan.mz.searchsorted(mz * (1 + np.outer([-1, 1], 1e-6 * _LOBE_PPM))))
    is_higher = scan.intensity[other] > _LOBE_RATIO * scan.intensity[points][point]
    return np.bincount(point, is_higher, len(points)) > 0


def _ppm_to_nearest(mz: Floats, others: Floats) -> Floats:
    above = np.minimum(np.searchsorted(others, mz), len(others) - 1)
    below = np.maximum(above - 1, 0)
    return np.minimum(np.abs(others[above] - mz), np.abs(others[below] - mz)) / mz * 1e6


def choose_grid(
    runs: Sequence[Run], width: float | None = None, ppm: float | None = None
) -> MzGrid:
    """Bins of the given ``width`` or ``ppm``, or else bins that suit the runs' m/z scatter."""
    scatter = scatter_ppm(runs)
    if width is None and ppm is None and is_high_resolution(runs):
        weak = np.median([run.weak_scatter_ppm or 0 for run in runs])
        # Weak ions get fewer deviations, as bins wide enough for them would join strong ones.
        ppm = max(_LEAST_PPM, 5 * np.ceil(max(4 * scatter, 2.5 * weak) / 5))
    if ppm is not None:
        return MzGrid(float(ppm), relative=True)
    width = width or _UNIT_WIDTH
    return MzGrid(float(width), phase=_quietest_phase(spread_over(runs, 8), width))


def is_high_resolution(runs: Sequence[Run]) -> bool:
    """Whether the runs' m/z values are precise enough for tolerances in ppm."""
    return scatter_ppm(runs) < _HIGH_RESOLUTION_PPM


def scatter_ppm(runs: Sequence[Run]) -> float:
    """The typical run's; infinite where it cannot be measured."""
    return float(np.median([np.inf if r.scatter_ppm is None else r.scatter_ppm for r in runs]))


def bin_ppm(runs: Sequence[Run], grid: MzGrid) -> float:
    """The width of a bin amid the runs' points."""
    middle = np.median([run.index[len(run.index) // 2] for run in runs])
    return float(1e6 * grid.width_at(middle) / middle)


def mz_tolerance(runs: Sequence[Run], grid: MzGrid) -> float | None:
    """The ppm within which points are one ion's. None if errors of 100 ppm would not show."""
    if scatter_ppm(runs) > _MEASURABLE_PPM:
        return None
    return max(_LEAST_PPM, 4 * scatter_ppm(runs), min(bin_ppm(runs, grid), _MEASURABLE_PPM))


def _quietest_phase(runs: Sequence[Run], width: float) -> float:
    """Where within a bin to put the edges, so that they fall between the ions."""
    pull = 0j
    for run in runs:
        for mz, _, intensity in run.chunks():
            turn = mz[::7].astype(np.float64) / width
            pull += np.sum(np.sqrt(intensity[::7]) * np.exp(2j * np.pi * turn))
    phase = np.angle(pull) / (2 * np.pi) + 0.5
    # Off the round fractions, so that no rounded m/z value lies exactly on an edge.
    return float((np.floor(phase * 20) + 0.5) / 20 % 1)
