"""Matches peaks between runs."""

from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.align.by_landmarks import CommonAxis, Maps, fit_landmarks
from warpdiff.align.landmarks import Landmarks
from warpdiff.align.mcca_fit import choose_steps
from warpdiff.formats.store import load, save
from warpdiff.model.warp import Alignment
from warpdiff.proteins.matching import Matched, assign, cross_validate
from warpdiff.proteins.peaks import Peaks

_WINDOW = 5.0  # times the median held-out error


def run(
    peaks: Path,
    warps: Path,
    matched: Path,
    landmark_method: str | None,
    options: dict[str, Any],
    mz_tolerance: float,
    window: float | None,
    seed: int,
) -> None:
    """``landmark_method`` is the aligner, with its ``options``, if it fitted these peptides."""
    found, axis = load(peaks, Peaks), CommonAxis(load(warps, Alignment).warps)
    spans = found.spans()
    if landmark_method == "mcca" and not options["steps"]:
        options = options | {"steps": choose_steps(found.landmarks().shared(), spans)}

    def fit(seen: Landmarks) -> Maps:
        """Warps that were made from raw runs have seen no peptide, and need no refitting."""
        return fit_landmarks(landmark_method, seen, spans, options) if landmark_method else axis

    trials = cross_validate(found, fit, mz_tolerance, seed)
    window = window or (_WINDOW * float(np.median(trials.error)) if len(trials.error) else 0.0)
    save(matched, Matched(assign(found, axis, mz_tolerance, window), window, trials))
