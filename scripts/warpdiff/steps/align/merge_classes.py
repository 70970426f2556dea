"""Gives every run its warp onto the one common axis."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from warpdiff.align.channels import Channels
from warpdiff.align.registry import aligner
from warpdiff.align.task import Aligner, Task
from warpdiff.formats.store import load, save
from warpdiff.model.traces import consensus, warped_runs
from warpdiff.model.warp import Alignment, Warp
from warpdiff.runtime.lazy import select
from warpdiff.steps.common.aligning import task_for
from warpdiff.steps.common.loading import stored_channels


def run(
    channels: Path,
    class_warps: list[Path],
    warps: Path,
    names: list[str],
    method: str,
    options: dict[str, Any],
    max_shift: float | None,
    coarse: bool,
    seed: int,
    threads: int,
) -> None:
    """Without ``class_warps``, every warp is the identity."""
    study = stored_channels(channels)
    found = {k: Warp.identity(run.rt) for k, run in enumerate(study.runs)}
    if class_warps:
        task = task_for(study.runs, study.peak_width, options, max_shift, seed, threads)
        task = replace(task, names=[names[k] for k in study.guides])
        parts = [load(path, Alignment) for path in class_warps]
        parts.sort(key=lambda part: part.runs)  # The plan lists the classes by their runs' names.
        found |= _merge(study, parts, aligner(method), task, coarse)
    save(warps, Alignment(list(found), list(found.values())))


def _merge(
    study: Channels, parts: list[Alignment], method: Aligner, task: Task, coarse: bool
) -> dict[int, Warp]:
    from warpdiff.align.scope import follow, merge_groups  # the method "none" need not load numba

    guides, runs = study.guides, select(study.runs, study.guides)
    own = {k: warp for part in parts for k, warp in zip(part.runs, part.warps, strict=True)}
    groups = [[guides.index(k) for k in part.runs] for part in parts if part.runs]
    merged = merge_groups(method, runs, [own[k] for k in guides], groups, task, coarse)
    others = [k for k in range(len(study.runs)) if k not in own]
    if others:
        target = consensus(warped_runs(runs, merged))
        merged += follow(method, select(study.runs, others), target, task)
    return dict(zip(guides + others, merged, strict=True))
