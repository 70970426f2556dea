"""Chooses the smoothing by total variation distance."""

from pathlib import Path

from warpdiff.detect.smoothing import choose_smoothing
from warpdiff.formats.store import save
from warpdiff.steps._aligned import aligned_runs
from warpdiff.steps._loading import Settings


def run(
    runs: list[Path], overview: Path, warps: Path, smoothing: Path, settings: Settings, threads: int
) -> None:
    study = aligned_runs(runs, overview, warps)
    widths = settings["time_widths"], settings["mz_widths"]
    save(smoothing, choose_smoothing(study, settings["classes"], *widths, threads))
