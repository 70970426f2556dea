"""Aligns one group of runs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from warpdiff.align.registry import aligner
from warpdiff.align.scope import align_group
from warpdiff.formats.store import save
from warpdiff.model.warp import Alignment
from warpdiff.runtime.lazy import select
from warpdiff.steps.common.aligning import class_numbers, task_for
from warpdiff.steps.common.loading import stored_channels


def run(
    channels: Path,
    warps: Path,
    members: list[int],
    classes: list[str],
    types: list[str],
    names: list[str],
    method: str,
    options: dict[str, Any],
    max_shift: float | None,
    coarse: bool,
    seed: int,
    threads: int,
) -> None:
    """``members`` numbers the group's runs, and ``options`` are the method's settings."""
    study, numbers = stored_channels(channels), class_numbers(classes, types)
    members = [k for k in members if k in study.guides]
    task = replace(
        task_for(study.runs, study.peak_width, options, max_shift, seed, threads),
        names=[names[k] for k in members],
        classes=[numbers[classes[k]] for k in members if options.get("class_traces")],
        draft=len(members) < len(study.guides),
    )
    runs = select(study.runs, members)
    found = align_group(aligner(method), runs, task, coarse) if runs else []
    save(warps, Alignment(members, found))
