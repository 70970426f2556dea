"""Computes Welch's spatial t over one share of the tiles, for one contrast."""

import logging
from pathlib import Path

from warpdiff.detect import welch
from warpdiff.detect.design import Design
from warpdiff.detect.filter_choice import Smoothing
from warpdiff.formats.store import load, save
from warpdiff.steps._aligned import aligned_runs
from warpdiff.steps._loading import Settings

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    findings: Path,
    settings: Settings,
    threads: int,
) -> None:
    study, given = aligned_runs(runs, overview, warps), settings["options"]
    contrast, number = map(int, settings["part"].split("-"))
    design, share = (
        Design.of(settings["contrasts"][contrast]),
        slice(number, None, settings["shares"]),
    )
    tried = load(smoothing, Smoothing)
    seconds = 2 * study.peak_width if given["time_width"] is None else given["time_width"]
    options = welch.Options(
        welch.Filter(tried.length, int(tried.mz_width[tried.chosen])),
        welch.Filter(seconds, given["mz_width"]),
        given["permutations"],
        given["seed"],
    )
    found = welch.welch_test(study, design, options, share, threads)
    _LOG.info("null: %s, %d labellings", found.null_kind, found.labellings)
    save(findings, found)
