"""Aligns every run to one template run by dynamic time warping."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.align.dtw_path import warping_path
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task
from warpdiff.arrays import Floats
from warpdiff.filters import smooth
from warpdiff.threads import map_threads
from warpdiff.traces import Traces, common_times
from warpdiff.warp import Warp

_LOG = logging.getLogger(__name__)
_STEP = 1 / 16  # peak widths


@dataclass(frozen=True)
class Options:
    """The ``align.dtw`` settings."""

    template: str | None = None
    max_slope: float | None = 1.5
    warp_smoothing: float = 2.0


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    options = Options(**task.options)
    times = common_times(runs, _STEP * task.peak_width)
    step = times[1] - times[0]
    named = task.run_named(options.template)
    chosen = most_typical(runs, task.peak_width) if named is None else named
    if task.names:
        _LOG.info("template: %s", task.names[chosen])
    diagonals = 0 if options.max_slope is None else int(np.ceil(1 / (options.max_slope - 1) - 1e-9))
    reach = int(np.clip(task.max_shift / step, 2, max(len(times), 2)))
    # Blank margins leave room for any shift within the band at both ends.
    margin = (diagonals + 1) * reach + 1
    padded_times = times[0] + step * np.arange(-margin, len(times) + margin)
    template = np.pad(runs[chosen].at(times), ((margin, margin), (0, 0)), mode="edge")

    def path(run: Traces) -> Warp:
        values = np.pad(run.at(times), ((margin, margin), (0, 0)), mode="edge")
        own, other = warping_path(values, template, reach, diagonals)[1].T
        aligned = np.bincount(own, padded_times[other]) / np.bincount(own)
        return Warp.through(times, aligned[margin:-margin])

    paths = map_threads(path, runs, task.threads)
    return smooth_paths(runs, paths, task.peak_width, options.warp_smoothing)


def most_typical(runs: Sequence[Traces], peak_width: float) -> int:
    """The run that lies closest to the median run, both blurred so that small shifts matter less."""
    times = common_times(runs, peak_width / 2)
    blurred: Floats = np.array([smooth(run.at(times), 1.0) for run in runs])
    return int(((blurred - np.median(blurred, axis=0)) ** 2).sum(axis=(1, 2)).argmin())
