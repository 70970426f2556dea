"""Builds an aligner's task from the settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from warpdiff.align.channels import Channels
from warpdiff.align.task import Task, usual_max_shift
from warpdiff.model.traces import Traces


def task_for(
    runs: Sequence[Traces],
    peak_width: float,
    options: Mapping[str, Any],
    max_shift: float | None,
    seed: int,
    threads: int = 1,
) -> Task:
    """Return a task for runs as long as these, which knows no run's name or class."""
    length = float(np.median([run.rt[-1] - run.rt[0] for run in runs]))
    reach = max_shift or usual_max_shift(peak_width, length)
    return Task(peak_width, reach, options, threads=threads, seed=seed)


def class_numbers(classes: Sequence[str], types: Sequence[str]) -> dict[str, int]:
    """In order of their first runs. Blanks and QC runs are of no class."""
    names = dict.fromkeys(
        name for name, kind in zip(classes, types, strict=True) if kind == "sample"
    )
    return {name: number for number, name in enumerate(names)}


def hbcpm_task(
    channels: Channels,
    classes: Sequence[str],
    types: Sequence[str],
    options: Mapping[str, Any],
    max_shift: float | None,
    seed: int,
) -> Task:
    """For the runs in ``channels.guides``. The option ``locked`` is a class's name, if any."""
    numbers = class_numbers(classes, types)
    task = task_for(
        channels.runs,
        channels.peak_width,
        {**options, "locked": numbers.get(options["locked"])},
        max_shift,
        seed,
    )
    return replace(task, classes=[numbers[classes[k]] for k in channels.guides])
