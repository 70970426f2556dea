"""Gives every run its warp onto the one common axis."""

from pathlib import Path

from warpdiff.align.channels import Channels
from warpdiff.align.registry import aligner
from warpdiff.formats.store import load, save
from warpdiff.steps._aligning import task_for
from warpdiff.steps._loading import Settings
from warpdiff.traces import consensus
from warpdiff.warp import Alignment, Warp


def run(
    channels: Path, class_warps: list[Path], warps: Path, settings: Settings, threads: int
) -> None:
    study = load(channels, Channels)
    found = {k: Warp.identity(run.rt) for k, run in enumerate(study.runs)}
    if class_warps:
        found |= _merge(study, [load(path, Alignment) for path in class_warps], settings, threads)
    save(warps, Alignment(list(found), list(found.values())))


def _merge(
    study: Channels, parts: list[Alignment], settings: Settings, threads: int
) -> dict[int, Warp]:
    from warpdiff.align.scope import follow, merge_groups  # "none" need not load SciPy

    method, guides = aligner(settings["method"]), study.guides
    runs, task = [study.runs[k] for k in guides], task_for(study, guides, settings, threads)
    own = {k: warp for part in parts for k, warp in zip(part.runs, part.warps, strict=True)}
    groups = [[guides.index(k) for k in part.runs] for part in parts if part.runs]
    merged = merge_groups(method, runs, [own[k] for k in guides], groups, task, settings["coarse"])
    others = [k for k in range(len(study.runs)) if k not in own]
    if others:
        target = consensus([run.warped(warp) for run, warp in zip(runs, merged, strict=True)])
        merged += follow(method, [study.runs[k] for k in others], target, task)
    return dict(zip(guides + others, merged, strict=True))
