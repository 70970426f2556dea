"""Finds the seeds that the fitted runs show to be one peak, which moves between runs."""

from dataclasses import dataclass

import numpy as np

from warpdiff.features.fit.model import APEX, LOG_FRONT
from warpdiff.features.fit.run_fit import RunFit
from warpdiff.features.neighbours import neighbours
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import Floats, Ints

_APART = 0.5  # Peaks closer than this share of the narrower one's FWHM cannot be told apart.
_BOTH = 0.15  # Noise may feign a second peak with this share of the lesser seed's height.
_AS_USUAL = 0.3  # A peak that has moved away leaves less than this share of its usual height.
_WIDER = 2.5  # One peak's seeds differ in width by less than this factor.


@dataclass
class SeedPairs:
    """Each ``one`` seed lies so near its ``other`` in m/z and time that both may be one peak.

    ``both`` sums the height of the lesser over the runs that have two separate peaks, and
    ``product`` the product of their heights there. ``distance`` sums the time between their apexes,
    in means of their FWHM.
    """

    one: Ints
    other: Ints
    both: Floats
    product: Floats
    distance: Floats

    @classmethod
    def of(cls, features: Features, scales: Scales) -> "SeedPairs":
        """Return the pairs, before any run is counted."""
        rows = np.flatnonzero(features.scale < scales.broad)
        reach = (features.mz_high - features.mz_low)[rows]
        seconds = np.maximum(1.5 * scales.farthest_shift, 2 * features.width[rows])
        one, other = neighbours(features, rows, reach, seconds)
        is_pair = features.scale[other] < scales.broad
        is_pair &= features.mz_low[one] < features.mz[other]
        is_pair &= features.mz[other] < features.mz_high[one]
        return cls(one[is_pair], other[is_pair], *np.zeros((3, is_pair.sum())))

    def add(self, fit: RunFit) -> None:
        """Count one more run."""
        width = np.exp(fit.elution[:, LOG_FRONT:]).sum(axis=1)
        seconds = np.abs(fit.elution[self.one, APEX] - fit.elution[self.other, APEX])
        are_two = seconds > _APART * np.minimum(width[self.one], width[self.other])
        self.both += np.minimum(fit.height[self.one], fit.height[self.other]) * are_two
        self.product += fit.height[self.one] * fit.height[self.other] * are_two
        self.distance += 2 * seconds / (width[self.one] + width[self.other])

    def peaks(self, features: Features) -> Ints:
        """Return a number for each of the fitted ``features``, which the seeds of one peak share.

        A peak that moves between runs leaves several seeds, of which each run has only one.
        """
        height = features.height
        # Two seeds of a flat top can be equal in all, and one must still join the other.
        rank = np.argsort(np.argsort(height, kind="stable"))
        is_same = rank[self.other] < rank[self.one]
        is_same &= self.both < _BOTH * features.areas.shape[1] * height[self.other]
        # A peak that few runs have is no moved one, if its neighbour is in those runs as usual.
        usual = features.areas.shape[1] * height[self.one] * height[self.other]
        is_same &= self.product < _AS_USUAL * usual
        widening = np.log(features.width[self.one] / features.width[self.other])
        rows = np.flatnonzero(is_same & (np.abs(widening) < np.log(_WIDER)))
        # A seed joins only its nearest, so that a faint one cannot link two real peaks.
        rows = rows[np.argsort(-self.distance[rows], kind="stable")]
        owner = np.arange(len(features))
        owner[self.other[rows]] = self.one[rows]
        while (owner[owner] != owner).any():
            owner = owner[owner]
        return np.unique(owner, return_inverse=True)[1]
