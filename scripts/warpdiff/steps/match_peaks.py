"""Matches peaks between runs."""

from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.align.by_landmarks import CommonAxis, Maps, fit_landmarks
from warpdiff.align.landmarks import Landmarks
from warpdiff.align.mcca_fit import choose_steps
from warpdiff.formats.store import load, save
from warpdiff.proteins.matching import Matched, assign, cross_validate
from warpdiff.proteins.peaks import Peaks
from warpdiff.warp import Alignment

_WINDOW = 5.0  # times the median held-out error


def run(peaks: list[Path], warps: Path, matched: Path, settings: dict[str, Any]) -> None:
    found, axis, refit = (
        load(peaks[0], Peaks),
        CommonAxis(load(warps, Alignment).warps),
        settings["refit"],
    )
    spans = found.spans()
    if refit and refit["method"] == "mcca" and not refit["options"]["steps"]:
        refit["options"]["steps"] = choose_steps(found.landmarks().shared(), spans)

    def fit(seen: Landmarks) -> Maps:
        """Warps that were made from raw runs have seen no peptide, and need no refitting."""
        return fit_landmarks(refit["method"], seen, spans, refit["options"]) if refit else axis

    trials = cross_validate(found, fit, settings["mz_tolerance"], settings["seed"])
    window = settings["window"] or (
        _WINDOW * float(np.median(trials.error)) if len(trials.error) else 0.0
    )
    save(matched, Matched(assign(found, axis, settings["mz_tolerance"], window), window, trials))
