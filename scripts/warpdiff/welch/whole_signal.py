"""What the figures and checks need of a test. It stands apart so that they do not load numba."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.model.arrays import Floats

_PIXELS = 600


@dataclass(frozen=True)
class Picture:
    """The most extreme statistic in each (m/z, time) pixel, between the given outer edges."""

    values: Floats
    mz_range: list[float]
    rt_range: list[float]

    @staticmethod
    def blank(mz_range: Sequence[float], rt_range: Sequence[float]) -> "Picture":
        values = np.zeros((_PIXELS, _PIXELS), np.float32)
        return Picture(values, [float(x) for x in mz_range], [float(x) for x in rt_range])

    def draw(self, mz: Floats, rt: Floats, statistic: Floats) -> None:
        """Add (row, time) statistics, given each row's m/z and (1 or row, time) even times."""
        step = np.diff(rt[:, :2]).max(initial=0) / np.ptp(self.rt_range) * _PIXELS
        if step > 1:  # times are sparser than pixels, which would leave stripes
            fine = np.linspace(0, rt.shape[1] - 1, rt.shape[1] * int(step + 1))
            rt = rt[:, :1] + np.diff(rt[:, :2]) * fine
            statistic = statistic[:, np.rint(fine).astype(np.int64)]
        rows, columns = (
            np.clip((at - low) / (high - low) * _PIXELS, 0, _PIXELS - 1).astype(np.int64)
            for at, (low, high) in ((mz, self.mz_range), (rt, self.rt_range))
        )
        pixels = (rows[:, None] * _PIXELS + columns).ravel()
        statistic = statistic.astype("f").ravel()
        drawn = self.values.reshape(-1)
        height = np.abs(self.values).ravel()
        np.maximum.at(height, pixels, np.abs(statistic))
        highest = np.abs(statistic) == height[pixels]
        drawn[pixels[highest]] = statistic[highest]

    def overlaid(self, other: "Picture") -> "Picture":
        values = np.where(np.abs(other.values) > np.abs(self.values), other.values, self.values)
        return Picture(values, self.mz_range, self.rt_range)


@dataclass(frozen=True)
class WholeSignal:
    """A ``picture`` of the statistic, the (run, run) inner ``products`` of the centred signal, and
    the ``scales`` by which each run's intensities were multiplied.
    """

    picture: Picture | None
    products: Floats
    scales: Floats


@dataclass(frozen=True)
class WholeSignals:
    by_contrast: list[WholeSignal]
