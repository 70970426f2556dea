"""Measures how precise the m/z values are, and chooses the bins to suit."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import SIGMA_PER_MAD, Floats, spread_over
from warpdiff.runs import MzGrid, Run, Scan

_UNIT_WIDTH = 0.5  # Th, as in Listgarten 2007, 6.4.1
_STRONGEST = 20
_HIGH_RESOLUTION_PPM = 15.0
_LEAST_PPM = 10.0


def mz_scatter(neighbours: Sequence[tuple[Scan, Scan]]) -> float | None:
    """The standard deviation in ppm of a strong ion's m/z, from pairs of successive scans.

    None where the values are rounded to 0.01 Th or coarser, which hides their scatter.
    """
    jumps, strong = [], []
    for scan, following in neighbours:
        if len(scan.mz) and len(following.mz):
            count = min(_STRONGEST, (len(scan.mz) + 3) // 4)
            mz = scan.mz[np.argpartition(scan.intensity, -count)[-count:]].astype(np.float64)
            jumps.append(_distance_to_nearest(mz, following.mz) / mz * 1e6)
            strong.append(mz)
    if not jumps:
        return None
    hundredths = np.concatenate(strong) * 100
    if np.mean(np.abs(hundredths - np.round(hundredths)) < 0.02) > 0.9:
        return None
    return float(SIGMA_PER_MAD * np.median(np.concatenate(jumps)) / np.sqrt(2))


def _distance_to_nearest(mz: Floats, others: Floats) -> Floats:
    above = np.minimum(np.searchsorted(others, mz), len(others) - 1)
    return np.minimum(np.abs(others[above] - mz), np.abs(others[np.maximum(above - 1, 0)] - mz))


def choose_grid(
    runs: Sequence[Run], width: float | None = None, ppm: float | None = None
) -> MzGrid:
    """Bins of the given ``width`` or ``ppm``, or else bins that suit the runs' m/z scatter."""
    scatter = np.median([np.inf if run.scatter_ppm is None else run.scatter_ppm for run in runs])
    if width is None and ppm is None and scatter < _HIGH_RESOLUTION_PPM:
        ppm = max(_LEAST_PPM, 5 * np.ceil(4 * scatter / 5))
    if ppm is not None:
        return MzGrid(float(ppm), relative=True)
    width = width or _UNIT_WIDTH
    return MzGrid(float(width), phase=_quietest_phase(spread_over(runs, 8), width))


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
