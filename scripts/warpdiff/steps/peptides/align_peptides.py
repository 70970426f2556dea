"""Aligns the runs on their shared peptides."""

from pathlib import Path
from typing import Any

from warpdiff.align.by_landmarks import fit_landmarks
from warpdiff.formats.store import load, save
from warpdiff.model.warp import Alignment, Warp
from warpdiff.proteins.peaks import Peaks
from warpdiff.steps.common.loading import stored_runs


def run(
    peaks: Path,
    runs: list[Path],
    warps: Path,
    names: list[str],
    method: str,
    options: dict[str, Any],
) -> None:
    found = load(peaks, Peaks)
    times = [run.rt for run in stored_runs(runs, names)] if runs else found.spans()
    aligned = [Warp.identity(rt) for rt in times]
    if method != "none":
        aligned = fit_landmarks(method, found.landmarks(), found.spans(), options).warps(times)
    save(warps, Alignment(list(range(found.runs)), aligned))
