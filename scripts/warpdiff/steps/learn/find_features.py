"""Finds the regions of one part of the m/z tiles."""

from pathlib import Path

from warpdiff.features.detect.find import find_features
from warpdiff.formats.store import save
from warpdiff.steps.learn._scales import time_scales


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    regions: Path,
    tested_runs: list[int],
    part: int,
    parts: int,
    threads: int,
) -> None:
    scales = time_scales(runs, overview, warps, smoothing)
    save(regions, find_features(scales, tested_runs, slice(part, None, parts), threads))
