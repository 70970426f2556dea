"""How well a ranked list recovers the truth (Listgarten 2007, 6.4.5)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.evaluate.reference_peaks import cluster
from warpdiff.model.arrays import CARBON_13, Bools, Floats, Ints
from warpdiff.model.runs import MzGrid
from warpdiff.model.truth import Truth

_LOWEST_PRECISION, _FEWEST_STEPS = 0.1, 10


class Ranking(NamedTuple):
    """Candidates, best first. ``rt`` is NaN where time has been summed out."""

    mz: Floats
    rt: Floats
    up_in: Sequence[str]
    score: Floats
    charge: Ints


class Tolerance(NamedTuple):
    """``bins`` of ``grid`` in m/z, ``seconds`` in time, and how many heavier isotopes count too."""

    grid: MzGrid
    bins: float
    seconds: float
    isotopes: int


class Curve(NamedTuple):
    threshold: Floats
    precision: Floats
    recall: Floats


def _matches(found: Ranking, truth: Truth, tolerance: Tolerance) -> tuple[Floats, Bools]:
    """(candidate, marker) m/z distance, infinite where they do not match, and nearness in time."""
    charge = np.where(truth.charge > 0, truth.charge, np.maximum(found.charge, 1)[:, None])
    above = found.mz[:, None] - truth.mz
    isotope = np.clip(np.rint(above * charge / CARBON_13), 0, tolerance.isotopes)
    close = np.abs(
        above - isotope * CARBON_13 / charge
    ) <= tolerance.bins * tolerance.grid.width_at(truth.mz)
    wanted = np.array(truth.up_in, dtype=object)
    close &= (wanted == "") | (np.array(found.up_in, dtype=object)[:, None] == wanted)
    in_time = ~(np.abs(found.rt[:, None] - truth.rt) > tolerance.seconds)
    return np.where(close, np.abs(above), np.inf), in_time


def _outcomes(distance: Floats) -> Ints:
    """1 where a candidate finds a new marker, 0 where it is false, -1 where it repeats a find."""
    outcome = np.zeros(len(distance), np.int64)
    unfound = np.ones(distance.shape[1], bool)
    for row in np.flatnonzero(np.isfinite(distance).any(axis=1)):
        options = np.where(unfound, distance[row], np.inf)
        outcome[row] = 1 if np.isfinite(options.min()) else -1
        unfound[options.argmin()] &= outcome[row] != 1
    return outcome


def ranked_curve(found: Ranking, truth: Truth, tolerance: Tolerance) -> Curve:
    """One point per candidate that is not a repeat. Time must agree where the truth has it."""
    distance, in_time = _matches(found, truth, tolerance)
    outcome = _outcomes(np.where(in_time, distance, np.inf))
    hits = np.cumsum(outcome[outcome >= 0])
    return Curve(
        found.score[outcome >= 0], hits / np.arange(1, len(hits) + 1), hits / len(truth.mz)
    )


def average_precision(curve: Curve) -> float:
    return float(np.diff(curve.recall, prepend=0) @ curve.precision)


def mz_curve(found: Ranking, truth: Truth, tolerance: Tolerance) -> Curve:
    """The thesis's curve: time is ignored, and false m/z values that cluster count once."""
    outcome = _outcomes(_matches(found, truth, tolerance)[0])
    position = tolerance.grid.position(found.mz)
    points: list[tuple[float, float, float]] = []
    for row in np.flatnonzero(outcome >= 0):
        hits = int((outcome[: row + 1] == 1).sum())
        false = np.sort(position[: row + 1][outcome[: row + 1] == 0])
        wrong = len(np.unique(cluster(false, tolerance.bins)))
        points.append((found.score[row], hits / (hits + wrong), hits / len(truth.mz)))
        if points[-1][1] < _LOWEST_PRECISION and len(points) >= _FEWEST_STEPS:
            break
    return Curve(*np.array(points).reshape(-1, 3).T)


def thesis_area(curve: Curve) -> float:
    """The area between the curve and precision 0.1, so a perfect result scores 0.9."""
    if len(curve.recall) == 0:
        return 0.0
    height = (curve.precision + np.r_[curve.precision[0], curve.precision[:-1]]) / 2
    return float(np.diff(curve.recall, prepend=0) @ np.maximum(height - _LOWEST_PRECISION, 0))
