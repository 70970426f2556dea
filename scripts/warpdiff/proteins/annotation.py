"""Names the peptide that each candidate is."""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import CARBON_13, Floats, Ints
from warpdiff.proteins.peaks import Peaks
from warpdiff.warp import Warp

_ISOTOPES = 4


def matching_ions(
    peaks: Peaks, warps: Sequence[Warp], mz: Floats, reach: Floats, charge: Ints, spans: Floats
) -> Ints:
    """The identified ion of each candidate, or -1.

    One of its isotopes must lie within ``reach`` Th of ``mz``, its common time within the
    candidate's (start, end) in ``spans``, and its charge must agree where both are known.
    """
    rows = np.flatnonzero(peaks.observed & np.isfinite(peaks.mz))
    rt = np.zeros(len(peaks.rt))
    for k, warp in enumerate(warps):
        rt[peaks.run == k] = warp(peaks.rt[peaks.run == k])
    rows = rows[np.argsort(peaks.mz[rows], kind="stable")]
    low, high = np.searchsorted(peaks.mz[rows], (mz - _ISOTOPES * CARBON_13 - reach, mz + reach))
    found = np.full(len(mz), -1)
    for i, (start, end) in enumerate(spans):
        near = rows[low[i] : high[i]]
        own = peaks.charge[near]
        isotope = np.rint((mz[i] - peaks.mz[near]) * own / CARBON_13).clip(0, _ISOTOPES)
        error = np.abs(mz[i] - peaks.mz[near] - isotope * CARBON_13 / np.maximum(own, 1)) / reach[i]
        fits = (
            (error <= 1)
            & (rt[near] >= start)
            & (rt[near] <= end)
            & ((own == charge[i]) | (own * charge[i] == 0))
        )
        if fits.any():
            off = error + np.abs(2 * rt[near] - start - end) / (end - start) + isotope / _ISOTOPES
            found[i] = peaks.ion[near[fits][off[fits].argmin()]]
    return found
