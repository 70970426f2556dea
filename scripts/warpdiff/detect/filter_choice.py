"""The outcome of choosing the smoothing. It stands apart so that reading it does not load numba."""

from dataclasses import dataclass

import numpy as np

from warpdiff.arrays import Floats, Ints


@dataclass(frozen=True)
class Smoothing:
    """One entry per filter tried: its length in seconds, its width in bins, and its mean TVD."""

    time_width: Floats
    mz_width: Ints
    tvd: Floats

    @property
    def chosen(self) -> int:
        return int(np.argmin(self.tvd))
