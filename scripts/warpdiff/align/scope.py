"""Aligns a group of runs, brings groups onto one axis, and lets other runs follow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.align.coarse import coarse_shifts
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Aligner, Task, refine
from warpdiff.model.traces import Traces, consensus, likeness, warped_runs
from warpdiff.model.warp import Warp, centred
from warpdiff.runtime.lazy import select
from warpdiff.runtime.parallel import shares
from warpdiff.runtime.progress import progress

_REFINE_SHIFT, _BROAD_COURSE = 2.0, 4.0  # peak widths
_AT_ONCE = 24  # runs; more than these would cost memory and add little to a consensus
_LEAST_LIKENESS = 0.2


def align_group(aligner: Aligner, runs: Sequence[Traces], task: Task, coarse: bool) -> list[Warp]:
    start = coarse_shifts(runs) if coarse else [Warp.identity(run.rt) for run in runs]
    return centred(_refine_all(aligner, runs, start, task))


def merge_groups(
    aligner: Aligner,
    runs: Sequence[Traces],
    warps: Sequence[Warp],
    groups: Sequence[Sequence[int]],
    task: Task,
    coarse: bool,
) -> list[Warp]:
    """Align the groups' mean traces, then refine every run without regard to its group.

    An offset left between classes would look like a marker, and the last step removes it. It starts
    from the broad course of each warp, so that no detail that a class settled alone survives.
    """
    if len(groups) == 1:
        return list(warps)
    means = [consensus(select(warped_runs(runs, warps), group)) for group in groups]
    between = align_group(aligner, means, replace(task, names=(), classes=(), draft=True), coarse)
    onward = {k: warp for group, warp in zip(groups, between, strict=True) for k in group}
    merged = [warp.then(onward[k]) for k, warp in enumerate(warps)]
    merged = smooth_paths(runs, merged, task.peak_width, _BROAD_COURSE)
    near = replace(task, classes=(), max_shift=min(task.max_shift, _REFINE_SHIFT * task.peak_width))
    return centred(_refine_all(aligner, runs, merged, near))


def follow(aligner: Aligner, runs: Sequence[Traces], target: Traces, task: Task) -> list[Warp]:
    """Align each run to ``target``, which stays put. A run with too little in common stays too."""
    warps = []
    for run in runs:
        still = Warp.identity(run.rt)
        [moved] = _onto(aligner, [run], [still], target, task)
        before, after = (likeness(run.warped(warp), target) for warp in (still, moved))
        warps.append(moved if after > max(before, _LEAST_LIKENESS) else still)
    return warps


def follow_together(
    aligner: Aligner, runs: Sequence[Traces], target: Traces, task: Task, coarse: bool
) -> list[Warp]:
    """Align sound runs to ``target``, which stays put. They go in batches, and help each other."""
    start = [Warp.identity(run.rt) for run in runs]
    for k, run in enumerate(runs if coarse else ()):
        anchor, own = coarse_shifts([target, run])
        start[k] = own.then(Warp(anchor.aligned, anchor.rt))
    warps: list[Warp] = []
    for batch in shares(len(runs), -(-len(runs) // _AT_ONCE)) if runs else ():
        warps += _onto(aligner, [runs[k] for k in batch], [start[k] for k in batch], target, task)
    return warps


def _onto(
    aligner: Aligner, runs: Sequence[Traces], warps: Sequence[Warp], target: Traces, task: Task
) -> list[Warp]:
    start = [Warp.identity(target.rt), *warps]
    anchor, *moved = refine(aligner, [target, *runs], start, replace(task, names=(), classes=()))
    return [warp.then(Warp(anchor.aligned, anchor.rt)) for warp in moved]


def _refine_all(
    aligner: Aligner, runs: Sequence[Traces], warps: Sequence[Warp], task: Task
) -> list[Warp]:
    """A large study goes in batches, each with the mean of the first as its anchor."""
    if len(runs) <= _AT_ONCE:
        return refine(aligner, runs, warps, task)
    # Shuffled, so that no batch lines up with a class or with the order of injection.
    order = np.random.default_rng(0).permutation(len(runs))
    first, *later = np.array_split(order, -(-len(runs) // _AT_ONCE))
    names, classes = ([labels[k] for k in first if labels] for labels in (task.names, task.classes))
    named = replace(task, names=names, classes=classes)
    found = refine(aligner, [runs[k] for k in first], [warps[k] for k in first], named)
    target = consensus([runs[k].warped(warp) for k, warp in zip(first, found, strict=True)])
    for batch in progress(later, "aligning batches of runs"):
        found += _onto(aligner, [runs[k] for k in batch], [warps[k] for k in batch], target, task)
    return [found[place] for place in np.argsort(order)]
