"""Puts a block of runs on the study's m/z scale and clock."""

from pathlib import Path
from typing import Any

from warpdiff.align.clock import Clock
from warpdiff.align.registry import aligner
from warpdiff.binning.belonging import check_belonging
from warpdiff.binning.following import following_overview
from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.formats.store import load, save
from warpdiff.runtime.parallel import map_threads
from warpdiff.steps.blocks._block import AlignedBlock, Known
from warpdiff.steps.common.aligning import task_for
from warpdiff.steps.common.loading import runs_of_type, stored_runs


def run(
    runs: list[Path],
    known: Known,
    aligned: Path,
    names: list[str],
    types: list[str],
    anchors: list[str],
    method: str,
    options: dict[str, Any],
    max_shift: float | None,
    coarse: bool,
    seed: int,
    extends: str | None,
    threads: int,
) -> None:
    """Write the block of the named runs. ``anchors`` names some of the known runs."""
    every = [*names, *anchors]
    loaded = list(stored_runs(runs, every))
    try:
        check_belonging(loaded, every)
    except InputError as error:
        start = f"The new runs do not fit the study in {extends}. " if extends else ""
        raise InputError(f"{start}{error}") from None
    blanks = runs_of_type(types, "blank")
    survey = following_overview(
        load(known.known_overview, Overview), loaded, every, blanks, threads
    )
    survey = survey.of_runs([(survey, k) for k in range(len(names))])
    binned = survey.binned(loaded[: len(names)])
    clock = load(known.known_clock, Clock)
    traces = map_threads(
        lambda k: clock.channels.traces(binned[k], survey.scales[k]), range(len(names)), threads
    )
    task = task_for([clock.target], survey.peak_width, options, max_shift, seed, threads)
    samples = [k for k, kind in enumerate(types) if kind not in ("blank", "qc")]
    chosen = None if method == "none" else aligner(method)
    save(aligned, AlignedBlock(survey, *clock.follow(chosen, traces, samples, task, coarse)))
