"""Simulates a metabolomics study on a high-resolution instrument, with exact truth.

It shares no code with the demo's simulator. Compounds vary together in pathways, a tenth are
isomers of others, peaks tail, and each compound drifts by its own measure.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.model.runs import Scan

COMPOUNDS = 1000
PATHWAYS = 25
SECONDS = 300.0
SCAN_INTERVAL = 0.5
THRESHOLD = 2000.0
NOISE_POINTS = 40  # Each scan has so many stray points.
# Each adduct has its added mass, and the share of compounds that form it.
ADDUCTS = {"H": (1.007276, 1.0), "Na": (22.989218, 0.35), "NH4": (18.033823, 0.12)}


class Design(NamedTuple):
    """``changed`` is the share of markers, and ``spread`` the SD of subjects' log amounts."""

    cases: int
    controls: int
    changed: float
    folds: tuple[float, float]
    spread: float


def draw_compounds(rng):
    carbon = rng.integers(5, 45, COMPOUNDS)
    hydrogen = np.rint(carbon * rng.uniform(0.9, 2.1, COMPOUNDS))
    nitrogen = rng.poisson(1.0, COMPOUNDS)
    oxygen = 1 + rng.poisson(1 + carbon / 6)
    table = pd.DataFrame(
        {
            "carbon": carbon,
            "mass": 12 * carbon + 1.007825 * hydrogen + 14.003074 * nitrogen + 15.994915 * oxygen,
            "rt": 20 + (SECONDS - 50) * (0.5 * carbon / 45 + 0.5 * rng.random(COMPOUNDS)),
            "sigma": 1.7 * rng.lognormal(0, 0.25, COMPOUNDS),
            "tailing": rng.uniform(0.2, 1.2, COMPOUNDS),
            "height": 3 * THRESHOLD * np.exp(rng.gamma(3, 1, COMPOUNDS)),
            "own_drift": rng.normal(0, 0.6, COMPOUNDS),
            "pathway": rng.integers(0, PATHWAYS, COMPOUNDS),
        }
    )
    isomers = np.arange(1, COMPOUNDS // 5, 2)
    table.loc[isomers, ["carbon", "mass"]] = table.loc[isomers - 1, ["carbon", "mass"]].to_numpy()
    apart = rng.uniform(6, 25, len(isomers))
    table.loc[isomers, "rt"] = table["rt"][isomers - 1].to_numpy() + apart
    return table


def draw_ions(compounds, rng):
    """Return every isotope of every adduct, with its ``share`` of its compound's height."""
    parts = []
    for name, (added, common) in ADDUCTS.items():
        formed = compounds[rng.random(COMPOUNDS) < common]
        share = 1 if name == "H" else rng.uniform(0.05, 0.6, len(formed))
        for heavy in range(3):
            isotope = stats.binom.pmf(heavy, formed["carbon"], 0.0107) / 0.9893 ** formed["carbon"]
            mz = formed["mass"] + added + 1.003355 * heavy
            parts.append(
                pd.DataFrame({"compound": formed.index, "mz": mz, "share": share * isotope})
            )
    return pd.concat(parts, ignore_index=True)


def draw_amounts(compounds, effect, is_case, spread, rng):
    """Return (compound, run) amounts. A third of their variance is their pathway's."""
    pathways = rng.normal(size=(PATHWAYS, len(is_case)))[compounds["pathway"]]
    own = rng.standard_t(6, pathways.shape) / np.sqrt(1.5)
    deviation = spread * rng.lognormal(0, 0.3, (COMPOUNDS, 1))
    logs = deviation * (pathways + np.sqrt(2) * own) / np.sqrt(3)
    return np.exp(logs + np.outer(effect, is_case))


def draw_apexes(compounds, rng):
    """Return each compound's time in one run: a smooth random warp, and a drift of its own."""
    knots = np.linspace(0, SECONDS, 7)
    warp = rng.normal(0, 2.5) + np.cumsum(rng.normal(0, 1.0, len(knots)))
    shift = np.interp(compounds["rt"], knots, warp) + compounds["own_drift"] * rng.normal()
    return (compounds["rt"] + shift).to_numpy()


def acquire(compounds, ions, heights, apexes, rng):
    """Yield one run's scans. Centroids within 10 ppm of each other are one."""
    times = np.arange(0, SECONDS, SCAN_INTERVAL) + rng.uniform(0, SCAN_INTERVAL)
    tailing = compounds[["tailing"]].to_numpy()
    distance = (times - apexes[:, None]) / compounds[["sigma"]].to_numpy()
    shapes = stats.exponnorm.pdf((distance + tailing / 2).clip(-9, 40), tailing)
    shapes *= heights[:, None] / shapes.max(axis=1, keepdims=True)
    offset = rng.normal(0, 1.2)
    owner, share, exact = (ions[name].to_numpy() for name in ("compound", "share", "mz"))
    for time, levels in zip(times, shapes.T, strict=True):
        level = levels[owner] * share * rng.lognormal(0, 0.04)
        level = level + rng.normal(0, np.hypot(0.04 * level, np.sqrt(80 * level)))
        is_seen = level > THRESHOLD
        ppm = rng.normal(offset, 0.6 + 2 * np.sqrt(THRESHOLD / level[is_seen]))
        mz = np.r_[exact[is_seen] * (1 + 1e-6 * ppm), rng.uniform(70, 1000, NOISE_POINTS)]
        level = np.r_[level[is_seen], THRESHOLD * (1 + rng.exponential(0.4, NOISE_POINTS))]
        order = np.argsort(mz)
        starts = np.flatnonzero(np.diff(np.log(mz[order]), prepend=0) > 1e-5)
        total = np.add.reduceat(level[order], starts)
        yield Scan(time, np.add.reduceat((mz * level)[order], starts) / total, total, polarity=1)


def build(folder, design, seed):
    """Write the runs, ``samples.tsv`` and ``truth.tsv``, which has a row for each ion."""
    rng = np.random.default_rng(seed)
    compounds = draw_compounds(rng)
    ions = draw_ions(compounds, rng)
    is_case = rng.permutation(design.cases + design.controls) < design.cases
    signs = rng.choice([-1, 1], COMPOUNDS) * (rng.random(COMPOUNDS) < design.changed)
    effect = signs * rng.uniform(*np.log(design.folds), COMPOUNDS)
    amounts = draw_amounts(compounds, effect, is_case, design.spread, rng)
    names = [f"run{k:02}" for k in range(len(is_case))]
    apexes = []
    for name, own in zip(names, amounts.T, strict=True):
        apexes.append(draw_apexes(compounds, rng))
        heights = compounds["height"].to_numpy() * own * rng.lognormal(0, 0.15)
        scans = [(1, scan) for scan in acquire(compounds, ions, heights, apexes[-1], rng)]
        write_mzml(folder / f"{name}.mzML", scans, len(scans))
    classes = np.where(is_case, "case", "control")
    sheet = pd.DataFrame({"sample": names, "class": classes, "path": [f"{n}.mzML" for n in names]})
    sheet.sort_values("class").to_csv(folder / "samples.tsv", sep="\t", index=False)
    known = pd.DataFrame(
        {
            "rt": np.mean(apexes, axis=0),
            "rt_reach": 3.5 * compounds["sigma"],
            "up_in": np.select([signs > 0, signs < 0], ["case", "control"], ""),
        }
    )
    truth = ions.join(known, on="compound").assign(mz_reach=1e-5 * ions["mz"])
    truth.to_csv(folder / "truth.tsv", sep="\t", index=False)
