"""Merges the HB-CPM's posterior alignments. Blanks and QC runs keep the warps that they have."""

from pathlib import Path
from typing import Any

from warpdiff.align.cpm.bayes import merged_warps
from warpdiff.align.cpm.posterior import Draws
from warpdiff.formats.store import load, save
from warpdiff.model.warp import Alignment
from warpdiff.runtime.lazy import select
from warpdiff.steps.common.aligning import hbcpm_task
from warpdiff.steps.common.loading import stored_channels


def run(
    channels: Path,
    start: Path,
    chains: list[Path],
    warps: Path,
    classes: list[str],
    types: list[str],
    options: dict[str, Any],
    max_shift: float | None,
    seed: int,
) -> None:
    study, found = stored_channels(channels), load(start, Alignment)
    task = hbcpm_task(study, classes, types, options, max_shift, seed)
    runs, first = select(study.runs, study.guides), select(found.warps, study.guides)
    merged = merged_warps(runs, first, [load(path, Draws) for path in chains], task)
    moved = dict(zip(study.guides, merged, strict=True))
    save(warps, Alignment(found.runs, [moved.get(k, warp) for k, warp in enumerate(found.warps)]))
