"""Computes Welch's spatial t in one part of the tiles."""

import logging
from pathlib import Path

from warpdiff.formats.store import load, save
from warpdiff.model.contrast import Contrast
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.stats.contrast_design import design_of
from warpdiff.steps.common.aligned import aligned_runs
from warpdiff.welch import spatial_t as welch
from warpdiff.welch.findings import AllFindings

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    findings: Path,
    contrasts: list[Contrast],
    time_width: float | None,
    mz_width: int,
    permutations: int,
    seed: int,
    part: int,
    parts: int,
    threads: int,
) -> None:
    """``time_width`` and ``mz_width`` are of the filter on the statistic."""
    study, tried = aligned_runs(runs, overview, warps), load(smoothing, Smoothing)
    options = welch.Options(
        welch.Filter(tried.length, int(tried.mz_width[tried.chosen])),
        welch.Filter(2 * study.peak_width if time_width is None else time_width, mz_width),
        permutations,
        seed,
    )
    tiles = slice(part, None, parts)
    found = [
        welch.welch_test(study, design_of(each), options, tiles, threads) for each in contrasts
    ]
    for each in found:
        _LOG.info("null: %s, %d labellings", each.null_kind, each.labellings)
    save(findings, AllFindings(found))
