"""Rejoins the profile peaks that counting noise cuts into pieces, as on a TOF or a quadrupole."""

import numpy as np

from warpdiff.model.arrays import Floats, Ints

_RAGGED = 0.15  # of the maxima; an FT-ICR has 0.03, and TOFs, traps and quadrupoles over 0.3
_RESOLVED = 0.85  # FWHM; two Gaussian peaks that are closer have no valley between them
_TAIL = 2.0  # FWHM; of a million ions in a Gaussian peak, one lies beyond this on each side
_VALLEY = 1.25  # FWHM; so far apart, two peaks have a valley at two thirds of their height
_REACH = 32  # points on each side of a top, within which its half height is sought


def is_ragged(height: Floats) -> bool:
    """Return whether many maxima of a profile's (point,) ``height`` lie right beside a minimum.

    Counting noise changes from point to point. A Fourier transform, or an instrument's own
    smoothing, leaves several points on each flank, and then every valley is a true one.
    """
    rises = np.diff(height) > 0
    is_top = rises[1:-1] & ~rises[2:]
    return bool(np.count_nonzero(is_top & ~rises[:-2]) > _RAGGED * np.count_nonzero(is_top))


def whole_peaks(mz: Floats, height: Floats, starts: Ints, tops: Ints) -> Ints:
    """Return those ``starts`` of a profile's pieces at which another peak begins.

    ``mz`` in Th and ``height`` are (point,), and ``starts`` and ``tops`` index them. The ``tops``
    are maxima of high peaks, which show the peak width. Neighbours are joined, the closest first,
    if the instrument could not resolve them, or if the smaller is narrower than a peak and lies in
    the other's tail. The smaller it is, the farther out it may lie.
    """
    sums = [np.add.reduceat(values, starts) for values in (height, height * mz, height > 0)]
    has_signal = sums[0] > 0
    starts = starts[has_signal]
    area, moment, points = (values[has_signal] for values in sums)
    step, fwhm = _peak_widths(mz, height, tops, mz[starts])
    while True:
        distance = np.diff(moment / area) / fwhm[1:]
        is_narrow = points * step < fwhm
        is_fragment = np.where(area[1:] < area[:-1], is_narrow[1:], is_narrow[:-1])
        ratio = np.minimum(area[1:], area[:-1]) / np.maximum(area[1:], area[:-1])
        reach = _RESOLVED + (_TAIL - _RESOLVED) * is_fragment * (1 - ratio) ** 2
        distance[distance > reach] = np.inf
        around = np.r_[np.inf, distance, np.inf]
        joins = (distance < around[:-2]) & (distance <= around[2:])
        if not joins.any():
            return starts
        kept = np.flatnonzero(np.r_[True, ~joins])
        area, moment, points = (np.add.reduceat(values, kept) for values in (area, moment, points))
        starts, step, fwhm = starts[kept], step[kept], fwhm[kept]


def _peak_widths(mz: Floats, height: Floats, tops: Ints, at: Floats) -> tuple[Floats, Floats]:
    """Return the step between points and the peaks' FWHM, both in Th, at each m/z in ``at``.

    Each is a power of the m/z. The number of points across a peak is constant on most analysers,
    and on a TOF it grows at most with the root of the m/z.
    """
    log_mz = np.log(mz[tops])
    weight = np.sqrt(height[tops])
    steps = (mz[tops + 1] - mz[tops - 1]) / 2
    points = _half_width(height, tops, -1) + _half_width(height, tops, 1)
    power, level = _power_law(log_mz, np.log(steps), weight, np.array([0, 0.5, 1, 1.5, 2]))
    step = np.exp(level) * at**power
    power, level = _power_law(log_mz, np.log(points), weight, np.array([0, 0.25, 0.5]))
    return step, step * np.exp(level) * at**power


def _half_width(height: Floats, tops: Ints, side: int) -> Floats:
    """Return after how many points on one ``side`` (-1 or 1) each top has fallen to half.

    A valley that outlasts a light smoothing ends the peak sooner. Partly resolved isotopes thus
    give the width of one peak, and not that of their envelope.
    """
    flanks = height.take(tops[:, None] + side * np.arange(-1, _REACH), mode="clip")
    smoothed = flanks[:, :-2] + 2 * flanks[:, 1:-1] + flanks[:, 2:]
    is_valley = np.diff(smoothed[:, 1:], append=np.inf) > 0
    flanks = flanks[:, 1:] / flanks[:, 1:2]
    flanks[:, -1] = 0
    below = (flanks < 0.5).argmax(axis=1)
    rows = np.arange(len(tops))
    inner, outer = flanks[rows, below - 1], flanks[rows, below]
    to_valley = 1 + is_valley.argmax(axis=1)
    return np.minimum(below - (0.5 - outer) / (inner - outer), to_valley / _VALLEY)


def _power_law(log_x: Floats, log_y: Floats, weight: Floats, powers: Floats) -> tuple[float, float]:
    """Return the slope, out of ``powers``, and the intercept of least weighted absolute error."""
    intercepts = log_y - np.outer(powers, log_x)
    errors = np.abs(intercepts[:, :, None] - intercepts[:, None, :]) @ weight
    row, column = divmod(int(errors.argmin()), len(log_x))
    return float(powers[row]), float(intercepts[row, column])
