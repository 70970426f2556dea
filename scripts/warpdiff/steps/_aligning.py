"""What both alignment steps tell an aligner."""

from collections.abc import Sequence

import numpy as np

from warpdiff.align.channels import Channels
from warpdiff.align.task import Task, usual_max_shift
from warpdiff.steps._loading import Settings


def task_for(channels: Channels, runs: Sequence[int], settings: Settings, threads: int) -> Task:
    length = float(np.median([run.rt[-1] - run.rt[0] for run in channels.runs]))
    numbers = {k: c for c, group in enumerate(settings["classes"]) for k in group}
    return Task(
        channels.peak_width,
        settings["max_shift"] or usual_max_shift(channels.peak_width, length),
        settings["options"],
        [settings["names"][k] for k in runs],
        threads,
        classes=[numbers[k] for k in runs if numbers],
        seed=settings["seed"],
    )
