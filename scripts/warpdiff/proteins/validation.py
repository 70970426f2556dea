"""How well the abundance model predicts held-out proteins (Bonner and Liu, tables 2 and 3)."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from warpdiff.model.arrays import Floats, Ints
from warpdiff.proteins.abundance import Counts, composition, fit_efficiency

FOLDS = 10
COLUMNS = ("model", "measure", "train", "test", "train_sd", "test_sd")
# Features, whether the CCA is exact, and the weighting. The baseline has no features.
MODELS = {
    "CCA": (21, True, "none"),
    "Approx-21": (21, False, "none"),
    "Approx-421": (421, False, "none"),
    "Approx-21, weighted by counts": (21, False, "counts"),
    "Approx-21, weighted inversely": (21, False, "inverse"),
    "Protein's mean count": (0, False, "none"),
}


def _rank_correlation(one: Floats, other: Floats) -> float:
    ranks = pd.DataFrame({"one": one, "other": other}).dropna().round(10).rank()
    return float(ranks["one"].corr(ranks["other"])) if (ranks.nunique() > 1).all() else np.nan


def _agreement(counts: Counts, efficiency: Floats) -> tuple[float, float]:
    """Of predicted with observed counts, and with observed efficiencies, as section 4.1 has it."""
    slope = counts.by_protein(counts.count * efficiency) / counts.by_protein(efficiency**2)
    abundance = np.where(slope != 0, slope, np.nan)[counts.protein]
    return _rank_correlation(abundance * efficiency, counts.count), _rank_correlation(
        efficiency, counts.count / abundance
    )


def cross_validate(
    protein: Ints, count: Floats, sequences: Sequence[str], seed: int = 0
) -> Iterator[dict[str, Any]]:
    """One row per model and measure.

    Whole proteins are held out; it takes ten with several ions.
    """
    by_size = {
        size: Counts(protein, count, composition(sequences, size)).informative()
        for size in (21, 421)
    }
    proteins = len(set(by_size[21].protein))
    if proteins < FOLDS:
        return
    fold = np.random.default_rng(seed).permutation(proteins)[by_size[21].protein] % FOLDS
    for name, (size, exact, weighting) in MODELS.items():
        results = []
        for held in range(FOLDS):
            parts = [by_size[size or 21].take(rows) for rows in (fold != held, fold == held)]
            beta = fit_efficiency(parts[0], exact, weighting) if size else np.eye(21)[0]
            results.append([_agreement(part, part.features @ beta) for part in parts])
        for column, measure in enumerate(("counts", "efficiencies")):
            table = pd.DataFrame(np.array(results)[:, :, column], columns=["train", "test"])
            spread = table.std().add_suffix("_sd")
            means = pd.concat([table.mean(), spread]).round(4)
            yield {"model": name, "measure": measure} | {str(k): v for k, v in means.items()}
