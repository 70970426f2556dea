"""Welch's t with time summed out, which shows what the separation adds (Listgarten 2007, 6.5.5)."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Floats
from warpdiff.model.filters import hamming
from warpdiff.model.runs import BinnedRun
from warpdiff.stats.design import Design
from warpdiff.welch.limits import LEAST_ERROR, LEAST_REPORTED

_MARGIN = np.array([0.999, 1.001])  # No calibration moves an m/z further than this.


def time_summed_test(
    runs: Sequence[BinnedRun], scales: Floats, design: Design
) -> tuple[Floats, Floats]:
    """The m/z and the signed, smoothed Welch t of each summit along m/z, strongest first."""
    ends = runs[0].grid.index(np.array([run.run.index[[0, -1]] for run in runs]) * _MARGIN)
    bins = np.arange(ends.min() - 2, ends.max() + 3)
    sums, squares = np.zeros((2, 2, len(bins)))
    for unit, first in zip(design.units, design.first, strict=True):
        mean = np.zeros(len(bins))
        for k in unit:
            spectrum = runs[k].spectrum()
            # Intensity times seconds, so that the scan rate does not matter.
            factor = scales[k] * np.median(np.diff(runs[k].rt)) / len(unit)
            mean[spectrum.bins - bins[0]] += spectrum.total * factor
        sums[int(not first)] += mean
        squares[int(not first)] += mean**2
    sizes = np.array([[design.first.sum()], [(~design.first).sum()]])
    means = sums / sizes
    error = np.sqrt(((squares - sums * means).clip(min=0) / (sizes * (sizes - 1))).sum(axis=0))
    error = np.maximum(error, LEAST_ERROR * np.abs(means).sum(axis=0) + 1e-20)
    t = np.convolve((means[0] - means[1]) / error, hamming(3), "same")

    height, sign = np.abs(t), np.sign(t)
    is_summit = (height > sign * np.r_[0, t[:-1]]) & (height >= sign * np.r_[t[1:], 0])
    top = np.flatnonzero(is_summit & (height >= LEAST_REPORTED))
    top = top[np.argsort(-height[top], kind="stable")]
    return runs[0].grid.mz(bins[top] + 0.5), t[top]
