"""Finds the seeds that the fitted runs show to be no peak of their own."""

from dataclasses import dataclass

import numpy as np

from warpdiff.features.fit.model import APEX, LOG_FRONT
from warpdiff.features.fit.run_fit import RunFit
from warpdiff.features.neighbours import neighbours
from warpdiff.features.scales import MERGING_BINS, Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints, correlation

_APART = 0.5  # Peaks closer than this share of the narrower one's FWHM cannot be told apart.
_BOTH = 0.15  # Noise may feign a second peak with this share of the lesser seed's height.
_WIDER = 2.5  # One peak's seeds differ in width by less than this factor.
_FOLLOWS = 0.8  # A tail correlates with its peak at least so much,
_TAIL = 0.5  # and is below this share of its height.


@dataclass
class SeedPairs:
    """Each ``one`` seed lies so near its ``other`` in m/z and time that both may be one peak.

    ``both`` sums the height of the lesser over the runs that have two separate peaks, and
    ``distance`` sums the time between their apexes, in means of their FWHM.
    """

    one: Ints
    other: Ints
    both: Floats
    distance: Floats

    @classmethod
    def of(cls, features: Features, scales: Scales) -> "SeedPairs":
        """Return the pairs, before any run is counted."""
        rows = np.flatnonzero(features.scale < scales.broad)
        reach = MERGING_BINS * scales.study.grid.width_at(features.mz[rows])
        reach *= not scales.study.runs[0].run.channels
        seconds = np.maximum(1.5 * scales.farthest_shift, 2 * features.width[rows])
        one, other = neighbours(features, rows, np.maximum(reach, 1e-3), seconds)
        is_peak = features.scale[other] < scales.broad
        return cls(one[is_peak], other[is_peak], *np.zeros((2, is_peak.sum())))

    def add(self, fit: RunFit) -> None:
        """Count one more run."""
        width = np.exp(fit.elution[:, LOG_FRONT:]).sum(axis=1)
        seconds = np.abs(fit.elution[self.one, APEX] - fit.elution[self.other, APEX])
        are_two = seconds > _APART * np.minimum(width[self.one], width[self.other])
        self.both += np.minimum(fit.height[self.one], fit.height[self.other]) * are_two
        self.distance += 2 * seconds / (width[self.one] + width[self.other])

    def judge(self, features: Features, logs: Floats) -> tuple[Ints, Bools]:
        """Return a number that the seeds of one moving peak share, and which seeds are tails.

        A peak that moves between runs leaves several seeds, of which each run has only one. The
        tail, the pedestal or the scatter in m/z of a peak touches it, and keeps its ratio to it.
        ``features`` are as they were fitted, and ``logs`` are their (feature, run) log areas.
        """
        is_lesser = features.height[self.other] < features.height[self.one]
        one = self.one[is_lesser]
        other = self.other[is_lesser]
        runs = logs.shape[1]
        moves = self.both[is_lesser] < _BOTH * runs * features.height[other]
        moves &= features.mz_low[one] < features.mz[other]
        moves &= features.mz[other] < features.mz_high[one]
        moves &= np.abs(np.log(features.width[one] / features.width[other])) < np.log(_WIDER)
        # A seed joins only its nearest, so that a faint one cannot link two real peaks.
        order = np.flatnonzero(moves)[np.argsort(-self.distance[is_lesser][moves], kind="stable")]
        owner = np.arange(len(features))
        owner[other[order]] = one[order]
        while (owner[owner] != owner).any():
            owner = owner[owner]

        is_near = ~moves & (self.distance[is_lesser] < 2 * runs)
        is_near &= features.height[other] < _TAIL * features.height[one]
        peak = one[is_near]
        tail = other[is_near]
        follows = correlation(logs[peak], logs[tail]) > _FOLLOWS
        follows &= (logs[peak] - logs[tail]).var(axis=1) < logs[tail].var(axis=1) / 2
        is_tail = np.isin(np.arange(len(features)), tail[follows])
        return np.unique(owner, return_inverse=True)[1], is_tail
