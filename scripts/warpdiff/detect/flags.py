"""What blanks and pooled QC runs say about candidates."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from warpdiff.arrays import Bools, Floats, finite_mean
from warpdiff.detect.candidates import Candidates
from warpdiff.detect.design import Design

BACKGROUND = 1 / 3  # of the higher class's mean area
UNSTABLE = 0.3  # coefficient of variation


def blank_ratio(found: Candidates, design: Design, blanks: Sequence[int]) -> Floats:
    """The blanks' mean area over that of the class in which each candidate is higher."""
    sides = (design.runs_of(side) for side in (True, False))
    higher = np.where(found.up_in_first, *(finite_mean(found.areas[:, side], 1) for side in sides))
    return finite_mean(found.areas[:, list(blanks)], 1) / np.where(higher > 0, higher, np.nan)


def qc_variation(found: Candidates, qc: Sequence[int]) -> Floats:
    """The coefficient of variation of each candidate's area in the QC runs; NaN without two."""
    areas = found.areas[:, list(qc)]
    mean, count = finite_mean(areas, 1), np.isfinite(areas).sum(axis=1)
    variance = np.nansum((areas - mean[:, None]) ** 2, axis=1) / np.where(
        count > 1, count - 1, np.nan
    )
    return np.sqrt(variance) / np.where(mean > 0, mean, np.nan)


def flags(ratio: Floats, variation: Floats, shifted: Bools) -> list[str]:
    names, marks = (
        ("background", "unstable", "shifted"),
        (ratio > BACKGROUND, variation > UNSTABLE, shifted),
    )
    return [", ".join(compress(names, own)) for own in zip(*marks, strict=True)]
