"""The one result of every aligner."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from warpdiff.model.arrays import Floats

_LEAST_SLOPE = 0.02


def _extend(x: Any, knots: Floats, values: Floats) -> Floats:
    """Piecewise-linear interpolation that goes on with slope one beyond the knots."""
    x = np.asarray(x, dtype=np.float64)
    return x + np.interp(x, knots, values - knots)


@dataclass(frozen=True)
class Warp:
    """A strictly increasing, piecewise-linear map from a run's own seconds to common seconds.

    Some aligners also give, at each time, the posterior standard deviation ``sd`` of the aligned
    time, and the ``gain`` by which the run's signal exceeds the common one.

    The fields, the call and ``inverse`` are public. The other methods are private to the package.
    """

    rt: Floats
    aligned: Floats
    sd: Floats | None = None
    gain: Floats | None = None

    def __post_init__(self) -> None:
        if len(self.rt) != len(self.aligned):
            raise ValueError("a warp needs one aligned time for each time")
        if not ((np.diff(self.rt) > 0).all() and (np.diff(self.aligned) > 0).all()):
            raise ValueError("a warp must be strictly increasing")

    @classmethod
    def identity(cls, rt: Floats) -> "Warp":
        return cls(rt, rt)

    @classmethod
    def through(cls, rt: Floats, aligned: Floats) -> "Warp":
        """The warp that follows ``aligned``, tilted where that stalls or runs backwards."""
        ramp = _LEAST_SLOPE * (rt - rt[0])
        rest = aligned - ramp
        rising = np.maximum.accumulate(rest) + np.minimum.accumulate(rest[::-1])[::-1]
        return cls(rt, rising / 2 + ramp)

    def __call__(self, rt: Any) -> Floats:
        """Common seconds for the run's own."""
        return _extend(rt, self.rt, self.aligned)

    def inverse(self, aligned: Any) -> Floats:
        """The run's own seconds for common ones."""
        return _extend(aligned, self.aligned, self.rt)

    def gain_at(self, rt: Floats) -> Floats:
        return np.ones(len(rt)) if self.gain is None else np.interp(rt, self.rt, self.gain)

    def then(self, other: "Warp") -> "Warp":
        """This warp, followed by ``other``, whose ``sd`` and ``gain`` replace any of its own."""
        sd, gain = (
            own if later is None else np.interp(self.aligned, other.rt, later)
            for own, later in ((self.sd, other.sd), (self.gain, other.gain))
        )
        return Warp(self.rt, other(self.aligned), sd, gain)


def centred(warps: Sequence[Warp]) -> list[Warp]:
    """The same alignment on the axis where each common time is the mean of the runs' own times."""
    start, end = min(w.aligned[0] for w in warps), max(w.aligned[-1] for w in warps)
    common = np.linspace(start, end, 2 * max(len(w.rt) for w in warps))
    mean_clock = Warp(common, np.mean([warp.inverse(common) for warp in warps], axis=0))
    return [warp.then(mean_clock) for warp in warps]


@dataclass(frozen=True)
class Frame:
    """What a block of runs takes from the whole study.

    Features are sought from ``start`` to ``end`` in common seconds, in scans that are typically an
    ``interval`` apart. ``floor`` is the scaled intensity of the weakest signals.
    """

    start: float
    end: float
    interval: float
    floor: float


@dataclass(frozen=True)
class Alignment:
    """The warps of the runs numbered ``runs``. Blocks keep the ``frame`` that they followed."""

    runs: list[int]
    warps: Sequence[Warp]
    frame: Frame | None = None
