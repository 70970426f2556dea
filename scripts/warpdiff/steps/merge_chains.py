"""Merges the HB-CPM's posterior alignments. Blanks and QC runs keep the warps that they have."""

from pathlib import Path

from warpdiff.align.channels import Channels
from warpdiff.align.cpm.bayes import merged_warps
from warpdiff.align.cpm.posterior import Draws
from warpdiff.formats.store import load, save
from warpdiff.steps._aligning import task_for
from warpdiff.steps._loading import Settings
from warpdiff.warp import Alignment


def run(channels: Path, start: Path, chains: list[Path], warps: Path, settings: Settings) -> None:
    study, found = load(channels, Channels), load(start, Alignment)
    runs, first = [study.runs[k] for k in study.guides], [found.warps[k] for k in study.guides]
    merged = merged_warps(
        runs,
        first,
        [load(path, Draws) for path in chains],
        task_for(study, study.guides, settings, 1),
    )
    for k, warp in zip(study.guides, merged, strict=True):
        found.warps[k] = warp
    save(warps, found)
