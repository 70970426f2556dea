"""Sums up an alignment as a clock that further runs can follow."""

from pathlib import Path

from warpdiff.align.clock import Clock
from warpdiff.formats.store import save
from warpdiff.model.warp import Frame
from warpdiff.steps.common.aligned import aligned_runs
from warpdiff.steps.common.loading import stored_channels


def run(runs: list[Path], overview: Path, channels: Path, warps: Path, clock: Path) -> None:
    """Write the ``clock`` of the aligned runs."""
    study = aligned_runs(runs, overview, warps)
    frame = Frame(*study.span, study.interval, study.floor)
    save(clock, Clock.of(stored_channels(channels), study.warps, frame))
