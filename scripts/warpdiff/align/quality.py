"""How well each run agrees with the others, before and after alignment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, robust_sd
from warpdiff.traces import Traces, consensus, likeness
from warpdiff.warp import Warp

_LOW = 0.3  # a correlation that is poor in any study
_BEHIND, _BEHIND_SD = 0.15, 4.0


class Quality(NamedTuple):
    """Correlations with the mean of the other guiding runs, and shifts in seconds."""

    before: Floats
    after: Floats
    median_shift: Floats
    largest_shift: Floats
    poor: Bools


def run_quality(runs: Sequence[Traces], warps: Sequence[Warp], guides: Sequence[int]) -> Quality:
    before = _agreement(runs, guides)
    after = _agreement([run.warped(warp) for run, warp in zip(runs, warps, strict=True)], guides)
    usual = after[list(guides)]
    limit = np.median(usual) - max(_BEHIND, _BEHIND_SD * robust_sd(usual))
    shifts = [warp.aligned - warp.rt for warp in warps]
    return Quality(
        before,
        after,
        np.array([np.median(shift) for shift in shifts]),
        np.array([np.abs(shift).max() for shift in shifts]),
        after < max(limit, _LOW),
    )


def _agreement(runs: Sequence[Traces], guides: Sequence[int]) -> Floats:
    mean = consensus([runs[k] for k in guides])
    scores = []
    for k, run in enumerate(runs):
        own = run.at(mean.rt) / len(guides) if k in guides and len(guides) > 1 else 0
        scores.append(likeness(run, Traces(mean.rt, mean.values - own)))
    return np.array(scores)
