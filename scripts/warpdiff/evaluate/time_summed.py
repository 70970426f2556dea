"""The analysis with time summed out, which shows how much the separation adds (Listgarten 2007,
6.5.5).
"""

from collections.abc import Sequence

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.detect.aligned import with_neighbours
from warpdiff.detect.convolve import hamming_smooth
from warpdiff.detect.design import Design
from warpdiff.detect.regions import LEAST_REPORTED, summits
from warpdiff.detect.welch import welch_t
from warpdiff.runs import BinnedRun


def time_summed_test(
    runs: Sequence[BinnedRun], scales: Floats, design: Design
) -> tuple[Floats, Floats]:
    """The m/z and the signed, smoothed Welch t of each summit along m/z, strongest first."""
    spectra = {}
    bins = np.zeros(0, np.int64)
    for k in design.runs:
        spectrum = runs[k].spectrum()
        # Intensity times seconds, so that the scan rate does not matter.
        factor = scales[k] * np.median(np.diff(runs[k].rt))
        spectra[k] = spectrum.bins.astype(np.int32), (spectrum.total * factor).astype(np.float32)
        bins = np.union1d(bins, spectrum.bins).astype(np.int64)
    bins = with_neighbours(bins, 1).astype(np.int64)
    units = np.zeros((len(design.units), 1, len(bins)), np.float32)
    for row, unit in zip(units, design.units, strict=True):
        for own, total in (spectra.pop(k) for k in unit):
            row[0, np.searchsorted(bins, own)] += total / len(unit)
    t = hamming_smooth(welch_t(units, design.first), 3, 1)
    top = summits(t, 1, 0, LEAST_REPORTED)[:, 1]
    top = top[np.argsort(-np.abs(t[0, top]), kind="stable")]
    return runs[0].grid.mz(bins[top] + 0.5), t[0, top]
