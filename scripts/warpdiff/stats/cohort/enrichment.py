"""Tests whether a list holds more of a pathway's masses than random lists do (Li et al. 2013)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from warpdiff.model.arrays import Bools, Floats, Ints

_DRAWS, _AT_ONCE = 10_000, 1000


class Enrichment(NamedTuple):
    """Of each pathway's ``measured`` masses, so many are ``listed``, and ``expected`` by chance."""

    measured: Ints
    listed: Ints
    expected: Floats
    p_value: Floats


def enrichment(
    fits: sparse.csr_array, members: sparse.csr_array, is_listed: Bools, seed: int = 0
) -> Enrichment:
    """Return each pathway's enrichment among the compounds that ``is_listed``.

    ``fits`` is a (compound, mass) one where a compound could have a mass, and ``members`` a (mass,
    pathway) one. A mass counts once, however many isomers it has in a pathway or in the list.
    """

    def counts(lists: Bools) -> Ints:
        is_hit = (sparse.csr_array(lists.astype(np.float32)) @ fits) > 0
        return np.asarray((is_hit.astype(np.float32) @ members).toarray(), np.int64)

    measured, listed = counts(np.array([np.ones_like(is_listed), is_listed]))
    rng = np.random.default_rng(seed)
    # Only the compounds that fit a mass need be drawn. Their number varies as in a whole draw.
    rows = np.flatnonzero(fits.sum(axis=1))
    fits = fits[rows]
    sizes = rng.hypergeometric(len(rows), len(is_listed) - len(rows), is_listed.sum(), _DRAWS)
    random = np.concatenate(
        [
            counts(rng.permuted(np.arange(len(rows)) < own[:, None], axis=1))
            for own in np.split(sizes, _DRAWS // _AT_ONCE)
        ]
    )
    p_value = (1 + (random >= listed).sum(axis=0)) / (1 + _DRAWS)
    return Enrichment(measured, listed, random.mean(axis=0), p_value)
