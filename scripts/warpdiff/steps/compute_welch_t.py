"""Computes Welch's spatial t in one part of the tiles."""

import logging
from pathlib import Path

from warpdiff.contrast import Contrast
from warpdiff.formats.store import load, save
from warpdiff.spatial import welch
from warpdiff.spatial.filter_choice import Smoothing
from warpdiff.spatial.findings import AllFindings
from warpdiff.stats.design import Design
from warpdiff.steps._aligned import aligned_runs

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
        welch.welch_test(study, Design.of(each), options, tiles, threads) for each in contrasts
    ]
    for each in found:
        _LOG.info("null: %s, %d labellings", each.null_kind, each.labellings)
    save(findings, AllFindings(found))
