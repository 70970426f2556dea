"""Gives candidates a charge and groups the isotopes of one ion, from co-eluting raw signal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import CARBON_13, Bools, Floats, Ints
from warpdiff.parallel import map_threads
from warpdiff.results.candidates import Candidates
from warpdiff.spatial.windows import Windows, heights

_HIGHEST_CHARGE, _MOST_STEPS = 6, 5
_LEAST_COSINE = 0.85
_MOST_PER_DALTON, _LEAST_PER_DALTON = 1.3e-3, 5e-5  # an isotope's height over the one before


class Isotopes(NamedTuple):
    """``charge`` is 0 where no isotope shows it. A ``group`` is named by its best candidate."""

    charge: Ints
    isotope: Ints
    monoisotopic_mz: Floats
    group: Ints


def group_isotopes(
    found: Candidates, windows: Windows, runs: Sequence[int], threads: int = 1
) -> Isotopes:
    """A neighbour is an isotope if it rises and falls with the candidate over time and ``runs``."""
    study = windows.study
    width = study.grid.width_at(found.mz) * (1.0 if study.grid.relative else 0.6)
    near = np.abs(windows.times(found.rt) - found.rt[:, None]) <= study.peak_width

    def shapes(rows: Ints, mz: Floats) -> Floats:
        place = (mz - width[rows], mz + width[rows], found.rt[rows])
        return np.hstack(
            map_threads(lambda k: heights(windows.read(k, *place)[0]) * near[rows], runs, threads)
        )

    own = shapes(np.arange(len(found.mz)), found.mz)
    charge = np.zeros(len(found.mz), np.int64)
    for z in range(_HIGHEST_CHARGE, 0, -1):
        rows = np.flatnonzero((charge == 0) & (CARBON_13 / z > 1.5 * width))
        mz = found.mz[rows]
        heavier = _follows(own[rows], shapes(rows, mz + CARBON_13 / z), mz * z)
        lighter = _follows(shapes(rows, mz - CARBON_13 / z), own[rows], mz * z)
        charge[rows[heavier | lighter]] = z

    isotope, rows = np.zeros_like(charge), np.flatnonzero(charge)
    current = own[rows]
    for step in range(1, _MOST_STEPS + 1):
        below = shapes(rows, found.mz[rows] - step * CARBON_13 / charge[rows])
        linked = _follows(below, current, found.mz[rows] * charge[rows])
        rows, current = rows[linked], below[linked]
        isotope[rows] = step
    lightest = found.mz - isotope * CARBON_13 / np.maximum(charge, 1)

    group = np.arange(len(charge))
    for i in np.flatnonzero(charge):
        same = (charge[:i] == charge[i]) & (found.up_in_first[:i] == found.up_in_first[i])
        same &= np.abs(lightest[:i] - lightest[i]) <= width[i]
        same &= np.abs(found.rt[:i] - found.rt[i]) <= study.peak_width / 2
        if same.any():
            group[i] = group[same.argmax()]
    # Where the lightest isotope is itself a candidate, its measured m/z beats the calculated one.
    for i in np.flatnonzero(isotope == 0)[::-1]:
        lightest[group == group[i]] = found.mz[i]
    return Isotopes(charge, isotope, lightest, group)


def _follows(light: Floats, heavy: Floats, mass: Floats) -> Bools:
    """Whether each ``heavy`` trace has the shape and a possible height of ``light``'s
    next isotope.
    """
    light, heavy = light.astype(np.float64), heavy.astype(np.float64)
    product, energy = (light * heavy).sum(axis=1), (light**2).sum(axis=1) + 1e-30
    cosine = product / np.sqrt(energy * ((heavy**2).sum(axis=1) + 1e-30))
    ratio = product / energy / mass
    return (cosine >= _LEAST_COSINE) & (ratio >= _LEAST_PER_DALTON) & (ratio <= _MOST_PER_DALTON)
