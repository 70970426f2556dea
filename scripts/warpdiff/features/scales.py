"""The time scales at which regions are sought and measured."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.convolve import THINNING
from warpdiff.signal.windows import REACH

POINTS_PER_PEAK = 4
WIDER = THINNING  # Each scale is so many times as wide as the one before.
BASELINE_REACH = 2 * POINTS_PER_PEAK  # grid points; the baseline passes under anything narrower
_HAMMING_SD = 0.2  # of a Hamming filter, over its length


@dataclass(frozen=True)
class Scales:
    """Scale 0 suits the typical peak, and each later one suits peaks ``WIDER`` times as wide.

    The last scale, ``broad``, spans the whole run and has no baseline. It takes what is no peak.
    ``filter_length`` is the length in seconds of the Hamming filter that the TVD chose.
    """

    study: AlignedRuns
    filter_length: float

    @property
    def tolerance(self) -> float:
        """The residual misalignment that the filter absorbs, as a deviation in seconds."""
        return _HAMMING_SD * self.filter_length

    @cached_property
    def steps(self) -> list[float]:
        """Each scale's seconds between grid points."""
        length = float(np.ptp(self.study.span))
        steps = [max(self.study.peak_width / POINTS_PER_PEAK, self.study.interval)]
        while length / steps[-1] > REACH * WIDER:
            steps.append(WIDER * steps[-1])
        return [*steps, steps[-1] * (WIDER if length / steps[-1] > REACH else 1)]

    @property
    def broad(self) -> int:
        return len(self.steps) - 1

    def sigma(self, scale: int) -> float:
        """Return the deviation in seconds of the Gaussian that smooths the traces on one scale.

        The filter takes half of the tolerance, and shifts take the rest. More would blur isomers.
        """
        return float(np.hypot(self.tolerance / 2, 0.7 * self.steps[scale]))

    @property
    def is_resolved(self) -> bool:
        """Whether a peak at a feature's m/z, a little off its time, is likely the same ion.

        At unit resolution it is more often another compound, and chemical noise hides the
        instrument's threshold.
        """
        return bool(self.study.grid.relative)

    @property
    def farthest_shift(self) -> float:
        """The seconds by which a peak may move: three deviations, and one or two widths."""
        widths, most = (2, REACH // 2) if self.is_resolved else (1, REACH // 3)
        seconds = widths * self.study.peak_width + 3 * self.tolerance
        return min(round(seconds / self.steps[0]), most) * self.steps[0]
