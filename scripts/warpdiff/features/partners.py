"""Finds the features that may be other ions of the same compound."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from warpdiff.arrays import Bools, Floats, Ints, correlation, ranges
from warpdiff.features.table import Features
from warpdiff.runs import MzGrid

_APART = 0.35  # of the wider peak's width: how far noise moves a weak ion's top
_CORRELATED, _CLOSELY = 0.7, 0.9  # the first is usual among tools that group adducts
_RATIO_SD = 0.1  # how much the ratio of two forms varies between runs, beyond counting noise


@dataclass(frozen=True)
class Partners:
    """``features`` are in order of m/z, and ``logs`` are their (feature, run) log areas."""

    features: Features
    logs: Floats
    grid: MzGrid

    def tolerance(self, mz: Floats) -> Floats:
        """In Th. A bin is four deviations of one point, and a feature's m/z is a mean of many."""
        return self.grid.width_at(mz) * (0.4 if self.grid.relative else 0.6)

    def at(self, rows: Ints, mz: Floats, isotope: bool = False) -> Ints:
        """For each of ``rows``, the feature at ``mz`` that elutes and varies with it, or -1.

        An ``isotope`` is expected beside every ion, so it needs less evidence than an adduct.
        """
        features = self.features
        reach = self.tolerance(mz)
        asked, other = ranges(*features.mz.searchsorted((mz - reach, mz + reach)))
        one = rows[asked]
        narrower, wider = np.sort([features.width[one], features.width[other]], axis=0)
        apart = np.abs(features.rt[one] - features.rt[other]) / wider
        near = np.flatnonzero((apart <= _APART) & (wider <= 3 * narrower) & (one != other))
        near = near[self._vary_together(one[near], other[near], isotope)]
        near = near[np.argsort(-apart[near], kind="stable")]
        found = np.full(len(rows), -1)
        found[asked[near]] = other[near]  # the last, which is the nearest, stays
        return found

    def _vary_together(self, one: Ints, other: Ints, isotope: bool) -> Bools:
        """Whether the areas correlate across runs, or are too steady or noisy to show it.

        At unit resolution any mass difference is common, so the correlation must be significant.
        """
        likeness = correlation(self.logs[one], self.logs[other])
        if not self.grid.relative:
            df = max(self.logs.shape[1] - 2, 1)
            t = -special.stdtrit(df, 5e-3 if isotope else 1e-5)
            return likeness >= max(_CLOSELY, t / np.sqrt(t**2 + df))
        noise = self.features.counting_variance()
        ratio = self.logs[one] - self.logs[other]
        steady = ratio.var(axis=1) <= _RATIO_SD**2 + 2 * (noise[one] + noise[other])
        return steady | (likeness >= _CORRELATED)
