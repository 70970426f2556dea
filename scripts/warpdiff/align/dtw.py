"""Aligns every run to one template run by dynamic time warping."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.align.dtw_path import warping_path
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task
from warpdiff.align.template import choose_template
from warpdiff.model.traces import Traces, common_times
from warpdiff.model.warp import Warp
from warpdiff.runtime.parallel import map_threads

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
    diagonals = 0 if options.max_slope is None else int(np.ceil(1 / (options.max_slope - 1) - 1e-9))
    reach = int(np.clip(task.max_shift / step, 2, max(len(times), 2)))
    # Blank margins leave room for any shift within the band at both ends.
    margin = (diagonals + 1) * reach + 1
    padded_times = times[0] + step * np.arange(-margin, len(times) + margin)
    template = np.pad(
        choose_template(runs, task, options.template).at(times),
        ((margin, margin), (0, 0)),
        mode="edge",
    )

    def path(run: Traces) -> Warp:
        values = np.pad(run.at(times), ((margin, margin), (0, 0)), mode="edge")
        own, other = warping_path(values, template, reach, diagonals)[1].T
        aligned = np.bincount(own, padded_times[other]) / np.bincount(own)
        return Warp.through(times, aligned[margin:-margin])

    paths = map_threads(path, runs, task.threads)
    return smooth_paths(runs, paths, task.peak_width, options.warp_smoothing)
