"""The aligners that fit landmarks: shared peptides, or else matched MS1 peaks."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from warpdiff.align import pairwise
from warpdiff.align.landmarks import Landmarks, isolated_peaks, match_peaks
from warpdiff.align.mcca_fit import choose_steps, fit
from warpdiff.align.task import Task
from warpdiff.model.arrays import Floats
from warpdiff.model.traces import Traces
from warpdiff.model.warp import Warp, centred

_LOG = logging.getLogger(__name__)
_ROUGH_STEPS = 8


class Maps(Protocol):
    def __call__(self, k: int, other: int, rt: Floats) -> Floats:
        """Where the times ``rt`` of run ``k`` lie in run ``other``."""

    def warps(self, spans: Sequence[Floats]) -> list[Warp]: ...


class CommonAxis:
    """Maps between runs by way of their warps."""

    def __init__(self, warps: Sequence[Warp]) -> None:
        self._warps = warps

    def __call__(self, k: int, other: int, rt: Floats) -> Floats:
        return self._warps[other].inverse(self._warps[k](rt))

    def warps(self, spans: Sequence[Floats]) -> list[Warp]:
        return [Warp(rt, warp(rt)) for rt, warp in zip(spans, self._warps, strict=True)]


def fit_landmarks(
    method: str, seen: Landmarks, spans: Sequence[Floats], options: Mapping[str, Any]
) -> Maps:
    seen = seen.shared()
    if method != "mcca":
        return pairwise.PairwiseMaps(
            {"ridge": pairwise.ridge, "tps": pairwise.thin_plate}[method], seen
        )
    steps = options.get("steps") or choose_steps(seen, spans)
    _LOG.info("mCCA: %d landmarks, %d tanh steps", len(set(seen.landmark)), steps)
    pairs = zip(spans, fit(seen, spans, steps), strict=True)
    return CommonAxis(centred([Warp.through(rt, own(rt)) for rt, own in pairs]))


def _align(method: str, runs: Sequence[Traces], task: Task) -> list[Warp]:
    """Match only lonely peaks at first. Each fit lets the next round match closer neighbours."""
    warps, spans = [Warp.identity(run.rt) for run in runs], [run.rt for run in runs]
    window, last = task.max_shift, False
    while not last:
        last = window <= task.peak_width
        window = max(window, task.peak_width)
        peaks = [isolated_peaks(run, window, task.peak_width) for run in runs]
        common = [warp(found.rt) for warp, found in zip(warps, peaks, strict=True)]
        how = (
            (method, task.options) if last and not task.draft else ("mcca", {"steps": _ROUGH_STEPS})
        )
        warps = fit_landmarks(how[0], match_peaks(peaks, common, window / 2), spans, how[1]).warps(
            spans
        )
        window /= 2
    return warps


def mcca(runs: Sequence[Traces], task: Task) -> list[Warp]:
    return _align("mcca", runs, task)


def ridge(runs: Sequence[Traces], task: Task) -> list[Warp]:
    return _align("ridge", runs, task)


def tps(runs: Sequence[Traces], task: Task) -> list[Warp]:
    return _align("tps", runs, task)
