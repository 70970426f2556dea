"""Writes the matches, and how well runs can be matched."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.model.arrays import Floats
from warpdiff.model.names import order_of_names
from warpdiff.model.warp import Alignment
from warpdiff.proteins.matching import Matched, matching_curve
from warpdiff.proteins.peaks import Peaks

_LOG = logging.getLogger(__name__)
_FEWEST_SHARED = 10


def run(
    peaks: Path,
    warps: Path,
    matched: Path,
    matches: Path,
    curve: Path,
    landmarks: Path,
    names: list[str],
    classes: list[str],
    types: list[str],
) -> None:
    found, result, aligned = (
        load(peaks, Peaks),
        load(matched, Matched),
        load(warps, Alignment).warps,
    )
    new, trials = np.flatnonzero(result.ion != found.ion), result.trials
    columns = {
        "sample": [names[k] for k in found.run[new]],
        "mz": found.mz[new],
        "rt": found.rt[new],
    }
    labels = {"peptide": found.peptides, "protein": found.proteins}
    write_table(
        matches,
        columns | {name: [texts[ion] for ion in result.ion[new]] for name, texts in labels.items()},
    )
    windows = (result.window or 1) * 2 ** (np.arange(-24, 21) / 4)
    write_table(curve, matching_curve(trials, windows) | {"chosen": windows == result.window})

    seen = found.landmarks()
    counts = [np.bincount(part.run, minlength=found.runs) for part in (seen, seen.shared())]
    rows = []
    for k, (name, role) in enumerate(zip(names, types, strict=True)):
        few = counts[1][k] < _FEWEST_SHARED and role != "blank"
        if few:
            _LOG.warning(
                '%s: run "%s" shares only %d peptides with the others. Check its search result, or '
                "take it out of the sheet.",
                landmarks,
                name,
                counts[1][k],
            )
        rows.append(
            {
                "sample": name,
                "class": classes[k],
                "peptides": counts[0][k],
                "shared": counts[1][k],
                "matched": (found.run[new] == k).sum(),
                "median_shift": _median(aligned[k].aligned - aligned[k].rt),
                "difference_before": _median(trials.before[trials.run == k]),
                "held_out_error": _median(trials.error[trials.run == k]),
                "warning": "shares too few peptides with the other runs" if few else "",
            }
        )
    write_rows(landmarks, [rows[k] for k in order_of_names(names)])


def _median(seconds: Floats) -> float:
    return round(float(np.median(seconds)), 3) if len(seconds) else np.nan
