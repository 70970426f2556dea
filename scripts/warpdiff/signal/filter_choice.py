"""The outcome of choosing the smoothing. It stands apart so that reading it does not load numba."""

from dataclasses import dataclass

import numpy as np

from warpdiff.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Smoothing:
    """One entry per filter tried: its length in seconds, its width in bins, and its mean TVD.

    ``score_2d`` is the mean standard deviation across runs over the same bins (4.6.2).
    """

    time_width: Floats
    mz_width: Ints
    tvd: Floats
    score_2d: float

    @property
    def chosen(self) -> int:
        return int(np.argmin(self.tvd))

    @property
    def length(self) -> float:
        """Of the chosen filter, in seconds."""
        return float(self.time_width[self.chosen])
