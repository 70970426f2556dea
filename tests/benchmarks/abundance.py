"""Abundance from spectral counts: the approximation's cost, and both real data sets."""

import numpy as np

from benchmarks.harness import analyse, race, shared, show
from reference.abundance import dense_fit
from support import read
from warpdiff.proteins.abundance import AMINO_ACIDS, Counts, composition, fit_efficiency


def simulated_counts(proteins, ions, seed=0):
    """Counts that follow the model, with the true abundances."""
    rng = np.random.default_rng(seed)
    protein, abundance = np.arange(ions) % proteins, rng.lognormal(3, 1, proteins)
    features = composition(
        ["".join(rng.choice(list(AMINO_ACIDS), rng.integers(7, 25))) for _ in protein], 21
    )
    efficiency = features @ np.r_[0.1, rng.exponential(0.06, 20)]
    return Counts(
        protein, abundance[protein] * efficiency * rng.lognormal(0, 0.1, ions), features
    ), abundance


def main():
    counts, data = simulated_counts(2000, 10_000)[0], shared("data/counts")
    times = race(
        {
            "approximation (s)": lambda: fit_efficiency(counts),
            "dense CCA (s)": lambda: dense_fit(counts, True),
        },
        3,
    )
    ours, dense = fit_efficiency(counts), dense_fit(counts, False)[1]
    off = np.abs(ours - dense * ours[0] / dense[0]).max() / np.abs(ours).max()
    show(
        [
            times
            | {
                "ratio": times["dense CCA (s)"] / times["approximation (s)"],
                "off the dense uncentred solution": off,
            }
        ]
    )
    show(
        read(
            analyse(None, spectral_counts=str(data / "cptac_yeast.tsv"))
            / "abundance/validation.tsv"
        )
    )
    found = read(
        analyse(None, spectral_counts=str(data / "ups2.tsv")) / "abundance/proteins.tsv"
    ).merge(read(data / "ups2_amounts.tsv"))
    found["count per ion"] = found.summed_count / found.ions
    show(
        [
            {
                name: found[name].corr(found.amount, "spearman")
                for name in ("abundance", "summed_count", "count per ion")
            }
        ]
    )
