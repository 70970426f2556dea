"""Measures how a saturating detector shifts the m/z of its highest signals.

An ion's true m/z is constant, so an m/z that follows the intensity up and down a chromatographic
peak shows the shift. It counts only if several ions of the run agree on it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, Ints, largest_of_groups

_WEAKEST = 0.02  # of the highest intensity; points below are not looked at
_MOST_POINTS = 50_000
_IONS, _FEWEST_IONS = 12, 3
_SEARCH_PPM, _SEARCH_SCANS = 80.0, 30  # on each side of an apex
_FEWEST_SCANS = 5  # across a peak
_POWERS = (1, 2, 4, 8)  # a higher one is a shift that sets in later
_LEAST_PPM = 5.0  # half of the finest bins, which absorb less
_LEFT = 0.3  # of the variance of an ion's m/z, which the shift may leave unexplained


class SaturationShift(NamedTuple):
    """An m/z error of ``ppm`` at the intensity ``top``, which grows as intensity to a ``power``."""

    ppm: float
    top: float
    power: int

    def removed(self, mz: Floats, intensity: Floats) -> Floats:
        """Return the (point,) ``mz`` without the error that their ``intensity`` causes."""
        error = 1e-6 * self.ppm * (intensity.astype(np.float64) / self.top) ** self.power
        return mz / (1 + error)


def saturation_shift(mz: Floats, intensity: Floats, ends: Ints) -> SaturationShift | None:
    """Return the shift that a run's highest peaks share, or None if none matters.

    ``mz`` in Th and ``intensity`` are (point,), scan after scan. Scan ``k`` has the points from
    ``ends[k]`` up to ``ends[k + 1]``.
    """
    top = float(intensity.max())
    strong = np.flatnonzero(intensity > _WEAKEST * top)
    if len(strong) > _MOST_POINTS:
        strong = strong[np.argpartition(intensity[strong], -_MOST_POINTS)[-_MOST_POINTS:]]
    strong = strong[np.argsort(mz[strong])]
    scan = ends.searchsorted(strong, "right")
    peaks = list(_highest_peaks(mz[strong].astype(np.float64), intensity[strong] / top, scan))
    if len(peaks) < _FEWEST_IONS:
        return None
    errors = [error - error.mean() for _, error in peaks]
    fits = [_fit([height**power for height, _ in peaks], errors) for power in _POWERS]
    best = int(np.argmin([left.sum() for _, left in fits]))
    ppm, left = fits[best]
    variance = np.array([error @ error for error in errors])
    agreeing = np.count_nonzero(left < _LEFT * variance)
    if abs(ppm) < _LEAST_PPM or agreeing < _FEWEST_IONS or left.sum() > variance.sum() / 2:
        return None
    return SaturationShift(ppm, top, _POWERS[best])


def _highest_peaks(mz: Floats, height: Floats, scan: Ints) -> Iterator[tuple[Floats, Floats]]:
    """Yield each highest ion's heights about its apex, and its m/z in ppm from the apex's.

    The arguments are (point,), and sorted by m/z.
    """
    unused = height.copy()
    for _ in range(_IONS):
        apex = unused.argmax()
        if unused[apex] == 0:
            return
        near = np.arange(*mz.searchsorted(mz[apex] * (1 + 1e-6 * _SEARCH_PPM * np.array([-1, 1]))))
        unused[near] = 0
        near = near[np.abs(scan[near] - scan[apex]) <= _SEARCH_SCANS]
        near = near[largest_of_groups(scan[near], height[near])]
        if len(near) >= _FEWEST_SCANS:
            yield height[near].astype(np.float64), 1e6 * (mz[near] / mz[apex] - 1)


def _fit(loads: list[Floats], errors: list[Floats]) -> tuple[float, Floats]:
    """Return one least-squares slope of all peaks' centred ``errors`` on their ``loads``.

    Also return the (peak,) sums of squares that it leaves.
    """
    pairs = [(load - load.mean(), error) for load, error in zip(loads, errors, strict=True)]
    spread = sum(float(load @ load) for load, _ in pairs)
    slope = sum(float(load @ error) for load, error in pairs) / (spread or 1)
    return slope, np.array([np.sum((error - slope * load) ** 2) for load, error in pairs])
