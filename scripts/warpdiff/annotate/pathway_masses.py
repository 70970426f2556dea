"""Finds the masses of the built-in pathways that compounds could have, from their m/z alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from warpdiff.annotate.metabolites import metabolites
from warpdiff.model.arrays import Floats
from warpdiff.model.matching import near_in_mz


class PathwayMasses(NamedTuple):
    """The ``pathways``, and the (mass, pathway) ones of their ``members``.

    ``fits`` has a (compound, mass) one for each match. ``names`` has each pathway's first
    metabolite of each mass, by the numbers of both.
    """

    pathways: list[str]
    members: sparse.csr_array
    fits: sparse.csr_array
    names: dict[tuple[int, int], str]


def pathway_masses(readings: Sequence[Floats], ppm: float) -> PathwayMasses:
    """Match compounds within ``ppm``. Each of the ``readings`` has their neutral masses."""
    known = metabolites()
    pathways = sorted({name for each in known for name in each.pathways})
    masses, number = np.unique([round(each.mass, 3) for each in known], return_inverse=True)
    masses[number] = [each.mass for each in known]
    names: dict[tuple[int, int], str] = {}
    for each, mass in zip(known, number.tolist(), strict=True):
        for pathway in each.pathways:
            names.setdefault((mass, pathways.index(pathway)), each.names[0])
    pairs = np.hstack([near_in_mz(masses, own, 1e-6 * ppm * own) for own in readings])
    fits = sparse.csr_array(
        (np.ones(pairs.shape[1], np.float32), pairs), (len(readings[0]), len(masses))
    )
    members = sparse.csr_array((np.ones(len(names), np.float32), np.array(list(names)).T))
    return PathwayMasses(pathways, members, fits, names)
