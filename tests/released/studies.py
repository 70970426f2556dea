"""The studies from which each release made the files in its folder beside this one."""

import numpy as np

from support import drifting_traces
from warpdiff.formats.tables.writer import write_table
from warpdiff.simulate.instrument import retention_times
from warpdiff.simulate.mixture import Recipe, draw_ions

SIMULATE = {
    "replicates": 3,
    "reference_runs": 2,
    "peptides": 60,
    "spikes": 6,
    "scans": 120,
    "drift": 5,
    "noise_points": 5,
}


def with_every_output(folder):
    """Writes the inputs, and returns the settings."""
    recipe, rng = Recipe(**SIMULATE), np.random.default_rng(0)
    ions = draw_ions(recipe)
    known = {
        "peptide": ["".join(rng.choice(list("ACDEFGHIKL"), 8)) for _ in ions.peptide],
        "protein": [f"P{n // 3}" for n in ions.peptide],
        "charge": ions.charge,
        "mz": ions.mz,
    }
    rows = (
        {"sample": [name] * len(ions.mz), "rt": retention_times(recipe, ions, name)}
        | {"intensity": ions.height * rng.lognormal(0, 0.1, len(ions.mz))}
        | known
        for name in recipe.runs()
    )
    write_table(folder / "ids.tsv", *rows)
    counts = {"count": rng.poisson(5, len(ions.mz)) + 1}
    write_table(folder / "counts.tsv", {k: known[k] for k in ("protein", "peptide")} | counts)
    write_table(folder / "amounts.tsv", {"protein": ["P0", "P1", "P2"], "amount": [1, 2, 3]})
    return {
        "simulate": SIMULATE,
        "identifications": "ids.tsv",
        "spectral_counts": "counts.tsv",
        "abundance": {"amounts": "amounts.tsv"},
        "align": {"methods": ["hbcpm", "srsf"], "hbcpm": {"sweeps": 16}},
    }


def four_chromatograms(folder):
    """The same, for the study in ``finished.tar.gz``."""
    runs, _ = drifting_traces(1, runs=4, channels=1, points=100, drift=3)
    signals = {name: run.at(runs[0].rt)[:, 0] for name, run in zip("abcd", runs, strict=True)}
    write_table(folder / "tic.tsv", {"time": runs[0].rt} | signals)
    sheet = {"sample": "abcd", "class": "XXYY", "path": ["tic.tsv"] * 4, "column": "abcd"}
    write_table(folder / "samples.tsv", sheet)
    return {"samples": "samples.tsv"}
