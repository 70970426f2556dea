"""Aligns the runs on their shared peptides."""

from pathlib import Path
from typing import Any

from warpdiff.align.by_landmarks import fit_landmarks
from warpdiff.formats.store import load, save
from warpdiff.proteins.peaks import Peaks
from warpdiff.runs import Run
from warpdiff.warp import Alignment, Warp


def run(peaks: list[Path], runs: list[Path], warps: Path, settings: dict[str, Any]) -> None:
    found = load(peaks[0], Peaks)
    times = [load(path, Run).rt for path in runs] or found.spans()
    aligned = [Warp.identity(rt) for rt in times]
    if settings["method"] != "none":
        aligned = fit_landmarks(
            settings["method"], found.landmarks(), found.spans(), settings["options"]
        ).warps(times)
    save(warps, Alignment(list(range(found.runs)), aligned))
