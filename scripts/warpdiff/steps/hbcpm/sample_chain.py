"""Runs one chain of the HB-CPM."""

from pathlib import Path
from typing import Any

from warpdiff.align.cpm.bayes import sample_chain
from warpdiff.formats.store import load, save
from warpdiff.model.warp import Alignment
from warpdiff.runtime.lazy import select
from warpdiff.steps.common.aligning import hbcpm_task
from warpdiff.steps.common.loading import stored_channels


def run(
    channels: Path,
    start: Path,
    draws: Path,
    chain: int,
    classes: list[str],
    types: list[str],
    options: dict[str, Any],
    max_shift: float | None,
    seed: int,
) -> None:
    study, warps = stored_channels(channels), load(start, Alignment).warps
    task = hbcpm_task(study, classes, types, options, max_shift, seed)
    runs, first = select(study.runs, study.guides), select(warps, study.guides)
    save(draws, sample_chain(runs, first, task, chain))
