"""Notices from the signal that scans of several kinds take turns, where the file marks none."""

from collections.abc import Callable

import numpy as np

from warpdiff.model.runs import Scan

_LONGEST = 4  # scans in a cycle
_PLACES = 24  # that are looked at
_CLEARLY = 0.1  # in cosine; chromatography makes a farther scan less alike, and never more


def cycle_length(scan: Callable[[int], Scan], count: int) -> int:
    """After how many scans a spectrum is most alike again. ``scan`` gives each of ``count``."""
    if count < 4 * _LONGEST:
        return 1
    likeness = []
    for first in np.unique(np.linspace(0, count - 2 * _LONGEST, _PLACES).astype(int)):
        spectra = np.zeros((2 * _LONGEST, 2048))
        for row, (_, mz, intensity, *_) in zip(
            spectra, map(scan, range(first, count)), strict=False
        ):
            row[:] = np.bincount(mz.astype(np.int64) % len(row), intensity, len(row))
        if spectra.any(axis=1).all():
            roots = np.sqrt(spectra / spectra.sum(axis=1, keepdims=True))
            cosines = roots @ roots.T
            likeness.append([np.diagonal(cosines, lag).mean() for lag in range(1, _LONGEST + 1)])
    if len(likeness) < 4:
        return 1
    by_lag = np.median(likeness, axis=0)
    unlike = 1 - by_lag
    returns = (by_lag > by_lag[0] + _CLEARLY) & (unlike < unlike[0] / 1.5)
    return int(returns.argmax()) + 1 if returns.any() else 1
