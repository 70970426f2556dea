"""Restores the part of a weak peak that the instrument's threshold hides."""

import functools
import math

import numpy as np

from warpdiff.model.arrays import Floats

_NOISE = 0.25  # This is the deviation of the log of a point near the threshold.
_LEAST_KEPT = 0.25  # A few points say little of their peak, so no area grows more than fourfold.
_AREA_PER_WIDTH = 1.064  # A Gaussian peak of height one has this area for each second of width.


@functools.cache
def _kept_shares() -> tuple[Floats, Floats]:
    """Return the recorded areas of Gaussian peaks, and which share of the whole each one is.

    The unit of area is that of a whole peak as high as the threshold.
    """
    tops = np.geomspace(0.3, 1e3, 100)
    levels = tops[:, None] * np.exp(-0.5 * np.linspace(0.05, 4.95, 50) ** 2)
    # This is the share of a lognormal point's mean that lies above the threshold.
    above = np.vectorize(math.erfc)(-(np.log(levels) / _NOISE + _NOISE / 2) / math.sqrt(2)) / 2
    shares = (levels * above).sum(axis=1) / levels.sum(axis=1)
    return tops * shares, shares


def uncensored(areas: Floats, threshold: Floats, width: Floats) -> Floats:
    """Return the areas of whole peaks, given those of their points above the ``threshold``."""
    unit = np.maximum(threshold, 1e-9) * width * _AREA_PER_WIDTH
    kept = np.interp(areas / unit, *_kept_shares()).clip(min=_LEAST_KEPT)
    return (areas / kept).astype(areas.dtype)
