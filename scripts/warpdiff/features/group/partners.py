"""Finds the features that may be other ions of the same compound."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.features.neighbours import near_in_time
from warpdiff.features.table import Features
from warpdiff.model.arrays import CARBON_13, Bools, Floats, Ints, by_rows, robust_sd
from warpdiff.model.runs import MzGrid
from warpdiff.runtime.parallel import map_threads, shares

_WIDER = 3.0  # One ion's peak is at most so many times as wide as another's.
_CORRELATED = 0.5  # However many runs there are, the ions of one compound correlate so much,
_CLOSELY = 0.9  # or at unit resolution so much.
_RATIO_SD = 0.1  # how much the ratio of two forms varies between runs, beyond counting noise
_STRONG_SD = 0.1  # Counting noise moves the log area of a strong ion by less.
_LEAST_ERROR = 2e-6  # A calibration bends this much between two ions of a compound.
_MANY = 5000  # Fewer rows are not worth a second thread.
_FEWEST = 20  # So many isotopes show how precise the m/z are.


class Relation(NamedTuple):
    """What shows that two ions are of one compound.

    Their tops are at most ``apart`` times the wider one's FWHM apart. Unrelated ions may correlate
    as well with this ``chance``, or at unit resolution with the ``unresolved_chance``. If the
    relation ``is_exact``, their m/z must agree as well as those of strong isotopes do.
    """

    apart: float
    chance: float
    unresolved_chance: float
    is_exact: bool


# An isotope is expected beside every ion, so it needs less evidence than an adduct.
ISOTOPE = Relation(0.45, 0.025, 5e-3, is_exact=False)
ADDUCT = Relation(0.45, 1e-3, 1e-5, is_exact=True)
# An ion that its envelope left out is often blended with another, which moves its top and its m/z.
BLENDED = Relation(0.6, 1e-4, 1e-5, is_exact=False)


@dataclass(frozen=True)
class Partners:
    """``features`` are in order of m/z, and ``logs`` are their (feature, run) log areas.

    ``fit_noise`` is the variance of each feature's logs that its standard error in a fit implies.
    """

    features: Features
    logs: Floats
    grid: MzGrid
    threads: int = 1
    fit_noise: Floats | None = None

    def tolerance(self, mz: Floats) -> Floats:
        """Return how far in Th a partner may lie from its expected m/z.

        That is less than a bin, as a feature's m/z is a mean of many points.
        """
        return self.grid.width_at(mz) * (0.4 if self.grid.relative else 0.6)

    def least_correlation(self, chance: float | Floats) -> Floats:
        """Return the correlation that shows two ions to vary together.

        Unrelated ions reach it with at most this ``chance``, so few runs need a high one.
        """
        df = max(self.logs.shape[1] - 2, 1)
        t = -special.stdtrit(df, chance)
        return np.asarray(np.maximum(t / np.sqrt(t**2 + df), _CORRELATED))

    def at(self, rows: Ints, mz: Floats, relation: Relation = ADDUCT) -> Ints:
        """Return for each of ``rows`` the feature at ``mz`` in that ``relation`` to it, or -1."""
        parts = shares(len(rows), self.threads if len(rows) > _MANY else 1)
        found = map_threads(lambda own: self._at(rows[own], mz[own], relation), parts, len(parts))
        return np.concatenate(found)

    def _at(self, rows: Ints, mz: Floats, relation: Relation) -> Ints:
        features = self.features
        width = features.width
        farthest = relation.apart * _WIDER * width[rows].astype(np.float64)
        asked, other = near_in_time(features, rows, mz, self.tolerance(mz), farthest)
        one = rows[asked]
        wider = np.maximum(width[one], width[other])
        apart = np.abs(features.rt[one] - features.rt[other]) / wider
        coelutes = apart <= relation.apart
        coelutes &= wider <= _WIDER * np.minimum(width[one], width[other])
        asked, one, other = (each[coelutes] for each in (asked, one, other))
        apart = apart[coelutes]
        error = np.abs(features.mz[other] / mz[asked] - 1)
        near = np.flatnonzero(self._vary_together(one, other, error, relation))
        near = near[np.argsort(-apart[near], kind="stable")]
        found = np.full(len(rows), -1)
        found[asked[near]] = other[near]  # the last, which is the nearest, stays
        return found

    def _vary_together(self, one: Ints, other: Ints, error: Floats, relation: Relation) -> Bools:
        """Return whether two features' areas correlate, or are too steady or noisy to show it.

        At unit resolution any mass difference is common, so the correlation must be significant.
        Compounds of one class correlate too. So an adduct whose ratio varies must be as near to its
        m/z as strong isotopes are to theirs. ``error`` is how far off it is, as a share.
        """
        likeness = np.einsum("pr,pr->p", self._standardised[one], self._standardised[other])
        if not self.grid.relative:
            return likeness >= max(_CLOSELY, self.least_correlation(relation.unresolved_chance))
        noise = self._counting_noise if relation is ISOTOPE else self.noise
        variances = self.variance[one], self.variance[other]
        of_ratio = sum(variances) - 2 * likeness * np.sqrt(variances[0] * variances[1])
        steady = of_ratio <= _RATIO_SD**2 + 2 * (noise[one] + noise[other])
        is_alike = likeness >= self.least_correlation(relation.chance)
        if relation.is_exact:
            weakness = np.sqrt(noise[one] + noise[other]) / _STRONG_SD
            is_alike &= error <= self._precision * np.maximum(weakness, 1)
        return steady | is_alike

    @cached_property
    def _standardised(self) -> Floats:
        """The centred logs at unit length, whose products are correlations."""
        return by_rows(_at_unit_length, self.logs)

    @cached_property
    def variance(self) -> Floats:
        """The variance of each feature's logs."""
        return by_rows(lambda logs: logs.var(axis=1), self.logs)

    @cached_property
    def _counting_noise(self) -> Floats:
        return self.features.counting_variance()

    @property
    def noise(self) -> Floats:
        """The variance of each feature's logs that is only noise, as best it is known."""
        return self._counting_noise if self.fit_noise is None else self.fit_noise

    @cached_property
    def _precision(self) -> float:
        """The relative error of a mass difference that strong ions seldom exceed."""
        mz = self.features.mz
        strong = np.flatnonzero(self._counting_noise < _STRONG_SD**2)
        found = self._at(strong, mz[strong] + CARBON_13, ISOTOPE)
        errors = (mz[found] / (mz[strong] + CARBON_13) - 1)[found >= 0]
        return max(4 * robust_sd(errors), _LEAST_ERROR) if len(errors) >= _FEWEST else np.inf


def _at_unit_length(logs: Floats) -> Floats:
    centred = logs - logs.mean(axis=1, keepdims=True)
    length = np.linalg.norm(centred, axis=1, keepdims=True)
    return (centred / np.where(length > 1e-12, length, np.inf)).astype(np.float32)
