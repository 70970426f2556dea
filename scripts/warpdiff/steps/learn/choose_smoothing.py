"""Chooses the smoothing by total variation distance."""

from pathlib import Path

from warpdiff.formats.store import save
from warpdiff.signal.smoothing import choose_smoothing
from warpdiff.steps.common.aligned import aligned_runs


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    smoothing: Path,
    replicates: list[list[int]],
    time_widths: list[float] | None,
    mz_widths: list[int],
    threads: int,
) -> None:
    """``replicates`` numbers the runs of each class."""
    study = aligned_runs(runs, overview, warps)
    save(smoothing, choose_smoothing(study, replicates, time_widths, mz_widths, threads))
