"""The run to which DTW and COW align the others."""

import logging
from collections.abc import Sequence

import numpy as np

from warpdiff.align.task import Task
from warpdiff.model.filters import smooth
from warpdiff.model.traces import Traces, common_times

_LOG = logging.getLogger(__name__)


def choose_template(runs: Sequence[Traces], task: Task, name: str | None) -> Traces:
    """The named run, or the one closest to the median run, blurred so that small shifts matter
    less.
    """
    chosen = task.run_named(name)
    if chosen is None:
        times = common_times(runs, task.peak_width / 2)
        blurred = np.array([smooth(run.at(times), 1.0) for run in runs])
        chosen = int(((blurred - np.median(blurred, axis=0)) ** 2).sum(axis=(1, 2)).argmin())
    if task.names:
        _LOG.info("template: %s", task.names[chosen])
    return runs[chosen]
