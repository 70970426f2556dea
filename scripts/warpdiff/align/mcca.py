"""Aligns runs by mCCA on their matched MS1 peaks."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from warpdiff.align.landmarks import isolated_peaks, match_peaks
from warpdiff.align.mcca_fit import choose_steps, fit
from warpdiff.align.task import Task
from warpdiff.traces import Traces
from warpdiff.warp import Warp, centred

_LOG = logging.getLogger(__name__)
_ROUGH_STEPS = 8


@dataclass(frozen=True)
class Options:
    """The ``align.mcca`` settings."""

    steps: int | None = None


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    """Match only lonely peaks at first. Each fit lets the next round match closer neighbours."""
    options = Options(**task.options)
    warps = [Warp.identity(run.rt) for run in runs]
    spans = [run.rt for run in runs]
    window, last = task.max_shift, False
    while not last:
        last = window <= task.peak_width
        window = max(window, task.peak_width)
        peaks = [isolated_peaks(run, window, task.peak_width) for run in runs]
        common = [warp(found.rt) for warp, found in zip(warps, peaks, strict=True)]
        seen = match_peaks(peaks, common, window / 2)
        steps = (
            (options.steps or choose_steps(seen, spans))
            if last and not task.draft
            else _ROUGH_STEPS
        )
        maps = fit(seen, spans, steps)
        warps = centred([Warp.through(rt, m(rt)) for rt, m in zip(spans, maps, strict=True)])
        _LOG.info("mCCA: %d landmarks, %d tanh steps", len(set(seen.landmark)), steps)
        window /= 2
    return warps
