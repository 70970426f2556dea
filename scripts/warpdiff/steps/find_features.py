"""Finds the regions of one part of the m/z tiles."""

from pathlib import Path

from warpdiff.detect.features.find import find_features
from warpdiff.formats.store import save
from warpdiff.steps._loading import Settings
from warpdiff.steps._scales import time_scales


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    regions: Path,
    settings: Settings,
    threads: int,
) -> None:
    scales = time_scales(runs, overview, warps, smoothing)
    part = slice(int(settings["part"]), None, settings["parts"])
    save(regions, find_features(scales, settings["tested_runs"], part, threads))
