"""Paired and batch models beside the plain one, on simulated studies with those effects."""

import numpy as np
import pandas as pd

from benchmarks.harness import show
from support import find, simulated
from warpdiff.simulate.mixture import Recipe, draw_ions
from warpdiff.stats.design import Design


def outcome(ranked, ions):
    """The numbers of true and of false ions called."""
    found, spiked = ranked.candidates, ions.fold != 1
    mz = ions.envelopes()[0][spiked]
    near = (np.abs(found.mz[:, None, None] / mz - 1) < 15e-6).any(axis=2)
    hits = near & (np.abs(found.rt[:, None] - ions.rt[spiked]) < 15) & found.up_in_first[:, None]
    called = ranked.q_value <= 0.05
    return hits[called].any(axis=0).sum(), len(
        set(ranked.isotopes.group[called & ~hits.any(axis=1)])
    )


def trial(seed, kind, replicates=6):
    """Every peptide varies from stratum to stratum, and the spikes change twofold."""
    recipe = Recipe(
        seed=seed,
        replicates=replicates,
        peptides=300,
        spikes=30,
        scans=300,
        drift=0,
        noise_points=20,
    )
    ions, rng = draw_ions(recipe), np.random.default_rng(seed)
    ions = ions._replace(fold=np.where(ions.fold != 1, 2.0, 1.0))
    stratum = np.tile(np.arange(replicates) if kind == "paired" else np.arange(replicates) % 2, 2)
    effect = rng.lognormal(0, 0.6, (replicates, ions.peptide.max() + 1))[:, ions.peptide]
    study = simulated(recipe, lambda k: ions._replace(height=ions.height * effect[stratum[k]]))
    plain = Design.plain(range(replicates), range(replicates, 2 * replicates))
    models = {
        kind: find(study, Design(plain.units, plain.first, stratum, plain.covariates)),
        "plain": find(study, plain),
        "plain, decorrelate off": find(study, plain, hidden_factors=False),
    }
    return {name: outcome(ranked, ions) for name, ranked in models.items()}


def main():
    rows = [
        {
            "effect": kind,
            "runs a class": size,
            "model": model,
            "true ions": true,
            "false share": false / max(true + false, 1),
        }
        for kind, size in (("paired", 6), ("batch", 6), ("paired", 4))
        for seed in range(20)
        for model, (true, false) in trial(seed, kind, size).items()
    ]
    show(
        pd.DataFrame(rows)
        .groupby(["effect", "runs a class", "model"], sort=False)
        .mean()
        .reset_index()
    )
