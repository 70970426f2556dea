"""Puts further runs on the m/z scale and the signal level of a study that has its bins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.binning.overview import Overview, overview, shared_range
from warpdiff.model.runs import Run


def following_overview(
    known: Overview,
    runs: Sequence[Run],
    names: Sequence[str],
    blanks: Sequence[int],
    threads: int = 1,
) -> Overview:
    """Return the overview of the named ``runs``, of which some are in the ``known`` study.

    Those anchor the others, which are measured against them as a study's runs are against each
    other. ``blanks`` numbers the runs that hold no sample.
    """
    number = {name: k for k, name in enumerate(known.names)}
    anchors = [k for k, name in enumerate(names) if name in number]
    there = [number[names[k]] for k in anchors]
    found = overview(runs, known.grid, anchors, blanks, known.peak_width, threads)
    scales = found.scales * np.median(known.scales[there] / found.scales[anchors])
    scales[list(blanks)] = 1
    factor = np.median(known.calibration[there] / found.calibration[anchors])
    typical = [runs[k] for k in anchors]
    corrections = [
        own if k in blanks else replace(own, limits=_narrower_range(known, typical, runs[k]))
        for k, own in enumerate(found.corrections)
    ]
    return replace(
        known,
        scales=scales,
        calibration=found.calibration * factor,
        blanks=list(blanks),
        names=list(names),
        corrections=corrections,
    )


def _narrower_range(known: Overview, typical: Sequence[Run], run: Run) -> list[float] | None:
    """Return the m/z range that a run shares with the study, if that is less than the study's."""
    own = None if known.channels else shared_range([*typical, run])
    low, high = known.limits or (0.0, np.inf)
    if own is None or (own[0] <= low and own[1] >= high):
        return None
    return [max(low, own[0]), min(high, own[1])]
