"""Loads the aligned study."""

from collections.abc import Collection, Sequence
from pathlib import Path

from warpdiff.binning.overview import Overview
from warpdiff.formats.store import load
from warpdiff.model.warp import Alignment
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.loading import binned_runs, stored_runs


def aligned_runs(runs: Sequence[Path], overview: Path, warps: Path) -> AlignedRuns:
    binned, survey = binned_runs(runs, overview)
    found = load(warps, Alignment)
    return AlignedRuns(
        binned, found.warps, survey.scales, survey.peak_width, survey.blanks, found.frame
    )


def aligned_block(
    runs: Sequence[Path], overview: Path, warps: Path, names: Collection[str]
) -> tuple[AlignedRuns, list[int]]:
    """Return only the named runs, from the folders ``runs``, and their numbers in the study."""
    whole = load(overview, Overview)
    numbers = [k for k, name in enumerate(whole.names) if name in names]
    survey = whole.of_runs([(whole, k) for k in numbers])
    binned = survey.binned(stored_runs(runs, survey.names))
    found = load(warps, Alignment)
    own = [found.warps[k] for k in numbers]
    block = AlignedRuns(binned, own, survey.scales, survey.peak_width, survey.blanks, found.frame)
    return block, numbers


def aligned_runs_if_any(
    runs: Sequence[Path], overview: Path, warps: Path | None
) -> AlignedRuns | None:
    """Return None for a study of a feature table, which has no signal and no warps."""
    return aligned_runs(runs, overview, warps) if warps else None
