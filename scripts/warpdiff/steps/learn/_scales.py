"""Loads the aligned study with the smoothing that was chosen for it."""

from collections.abc import Sequence
from pathlib import Path

from warpdiff.features.scales import Scales
from warpdiff.formats.store import load
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.common.aligned import aligned_runs


def time_scales(runs: Sequence[Path], overview: Path, warps: Path, smoothing: Path) -> Scales:
    return Scales(aligned_runs(runs, overview, warps), load(smoothing, Smoothing).length)
