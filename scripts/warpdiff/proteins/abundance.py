"""Protein abundance from spectral counts (Bonner and Liu): count = abundance x ionisation
efficiency.

The efficiency is linear in a peptide's composition. The paper's alpha is one over the abundance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from warpdiff.model.arrays import Bools, Floats, Ints

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
_WEIGHT_POWER = {"none": 0, "counts": 1, "inverse": -1}


class Counts(NamedTuple):
    """One entry per peptide ion. ``features`` is a sparse (ion, feature) matrix."""

    protein: Ints
    count: Floats  # type: ignore[assignment]
    features: sparse.csr_array

    def take(self, rows: Bools) -> "Counts":
        protein = np.unique(self.protein[rows], return_inverse=True)[1]
        return Counts(protein, self.count[rows], self.features[np.flatnonzero(rows)])

    def informative(self) -> "Counts":
        """A protein with one ion fits any efficiency, and so says nothing about it."""
        return self.take(np.bincount(self.protein)[self.protein] > 1)

    def by_protein(self, values: Floats) -> Floats:
        return np.bincount(self.protein, values).astype(np.float64)


def composition(sequences: Sequence[str], features: int) -> sparse.csr_array:
    """A constant and the count of each amino acid; with 421 features, also of each pair of them."""
    code = np.full(256, -1)
    code[list(AMINO_ACIDS.encode())] = np.arange(20)
    letters = code[np.frombuffer(" ".join(sequences).encode("ascii", "replace"), np.uint8)]
    ion = np.repeat(np.arange(len(sequences)), [len(text) + 1 for text in sequences])[
        : len(letters)
    ]
    known, paired = letters >= 0, (letters[:-1] >= 0) & (letters[1:] >= 0) & (features == 421)
    rows = np.r_[np.arange(len(sequences)), ion[known], ion[:-1][paired]]
    pairs = 21 + (20 * letters[:-1] + letters[1:])[paired]
    columns = np.r_[np.zeros(len(sequences), int), 1 + letters[known], pairs]
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(sequences), features))


def fit_efficiency(counts: Counts, exact: bool = False, weighting: str = "none") -> Floats:
    """The coefficients (beta) that maximise the cosine (3.9), or if ``exact`` the correlation
    (3.8).

    Neither needs a matrix of proteins by proteins. Centring adds one term of rank one to the
    diagonal covariance of the counts, which the Sherman-Morrison formula inverts.
    """
    norm = np.sqrt(counts.by_protein(counts.count**2))
    weight = norm[counts.protein] ** _WEIGHT_POWER[weighting]
    ions = np.arange(len(weight))
    weighted = counts.features.multiply(weight[:, None]).tocsr()
    own = (counts.features.T @ weighted).toarray()
    shared = (sparse.csr_array((counts.count, (counts.protein, ions))) @ weighted).toarray()
    diagonal, mean = (
        counts.by_protein(weight * counts.count**2),
        weighted.sum(axis=0) / weight.sum(),
    )
    totals = counts.by_protein(weight * counts.count)
    if exact:
        own -= weight.sum() * np.outer(mean, mean)
        shared -= np.outer(totals, mean)
    explained = shared.T @ (shared / diagonal[:, None])
    spare = weight.sum() - totals @ (totals / diagonal)
    if exact and spare > 1e-9 * weight.sum():
        explained += np.outer(pull := shared.T @ (totals / diagonal), pull) / spare
    # Features that never occur, or always together, leave directions without any variance.
    sizes, vectors = np.linalg.eigh(own)
    whiten = vectors[:, sizes > 1e-10 * sizes[-1]] / np.sqrt(sizes[sizes > 1e-10 * sizes[-1]])
    beta = whiten @ np.linalg.eigh(whiten.T @ explained @ whiten)[1][:, -1]
    if exact and spare > 1e-9 * weight.sum():
        # Correlation is blind to the constant. It is the one that makes both sides' means agree.
        beta[0] += (totals / diagonal) @ (shared @ beta) / spare - mean @ beta
    return beta / (mean @ beta)


def estimate_abundance(counts: Counts, efficiency: Floats) -> Floats:
    """Each protein's summed count over its summed efficiency (section 2.2); NaN unless that is
    positive.
    """
    total = counts.by_protein(efficiency)
    return counts.by_protein(counts.count) / np.where(total > 0, total, np.nan)


def calibrate(abundance: Floats, amounts: Floats) -> Floats:
    """Amounts for all proteins, from those that have one (the others are NaN).

    Counts saturate, so with five or more standards the fit is a power law and not just a factor.
    """
    known = np.isfinite(abundance) & (amounts > 0)
    x, y = np.log(abundance[known]), np.log(amounts[known])
    power = np.polyfit(x, y, 1)[0] if known.sum() >= 5 and np.ptp(x) > 0 else 1.0
    power = power if power > 0 else 1.0
    return np.exp(np.mean(y - power * x)) * abundance**power
