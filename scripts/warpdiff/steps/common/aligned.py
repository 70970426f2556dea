"""Loads the aligned study."""

from collections.abc import Sequence
from pathlib import Path

from warpdiff.formats.store import load
from warpdiff.model.warp import Alignment
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.loading import binned_runs


def aligned_runs(runs: Sequence[Path], overview: Path, warps: Path) -> AlignedRuns:
    binned, survey = binned_runs(runs, overview)
    found = load(warps, Alignment)
    return AlignedRuns(
        binned, found.warps, survey.scales, survey.peak_width, survey.blanks, found.frame
    )


def aligned_runs_if_any(
    runs: Sequence[Path], overview: Path, warps: Path | None
) -> AlignedRuns | None:
    """Return None for a study of a feature table, which has no signal and no warps."""
    return aligned_runs(runs, overview, warps) if warps else None
