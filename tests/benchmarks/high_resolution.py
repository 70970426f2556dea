"""Spikes in real Orbitrap runs."""

import numpy as np
import pandas as pd

from benchmarks.harness import FOLDER, analyse, discoveries, shared, show
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.formats.raw.reader import read_scans
from warpdiff.model.runs import MzGrid


def spiked_orbitrap(folder, sources, copies=2, count=20):
    """Each real run ``copies`` times in each class, with its own drift, m/z offset and noise.

    Class A holds the spikes. Every second one has an ion ten times as high 0.02 Th above it in
    both classes, and the first four lie on the edge of a 10 ppm bin.
    """
    rng, grid = np.random.default_rng(0), MzGrid(10, relative=True)
    truth = pd.DataFrame({"mz": rng.uniform(100, 400, count), "rt": rng.uniform(300, 840, count)})
    truth.loc[:3, "mz"] = grid.mz(grid.index(truth.mz[:4]))
    truth["crowded"], height = np.arange(count) % 2 == 0, 10 ** rng.uniform(5.3, 6.5, count)
    mz = np.r_[truth.mz, truth.mz[truth.crowded] + 0.02]
    rt, height = np.r_[truth.rt, truth.rt[truth.crowded]], np.r_[height, 10 * height[truth.crowded]]
    rows = []
    for group in "AB":
        for source in list(sources) * copies:
            name, offset, delay = f"{group}{len(rows)}", 1 + rng.normal(0, 1.5e-6), rng.normal(0, 6)
            own = (
                height
                * rng.lognormal(0, 0.15, len(mz))
                * ((np.arange(len(mz)) >= count) | (group == "A"))
            )
            scans = []
            for scan in read_scans(source):
                added = own * np.exp(-0.5 * ((scan.rt - rt) / 6) ** 2)
                seen = added > 1e4
                all_mz = np.r_[scan.mz, mz[seen] * (1 + rng.normal(0, 1e-6, seen.sum()))] * offset
                intensity = np.r_[scan.intensity, added[seen]] * rng.lognormal(0, 0.1, len(all_mz))
                order = np.argsort(all_mz)
                scans.append(
                    (
                        1,
                        scan._replace(
                            rt=scan.rt + delay, mz=all_mz[order], intensity=intensity[order]
                        ),
                    )
                )
            write_mzml(folder / f"{name}.mzML", scans, len(scans))
            rows.append({"sample": name, "class": group, "path": f"{name}.mzML"})
    pd.DataFrame(rows).to_csv(folder / "samples.tsv", sep="\t", index=False)
    return truth


def errors_ppm(called, truth):
    """The m/z error of each call within 0.01 Th and 20 s of each spike."""
    near = [
        called[(abs(called.mz - t.mz) < 0.01) & (abs(called.rt - t.rt) < 20)]
        for t in truth.itertuples()
    ]
    return [
        (rows.mz / mz - 1).abs().to_numpy() * 1e6 for rows, mz in zip(near, truth.mz, strict=True)
    ]


def main():
    rows, sources = [], sorted(shared("data/orbitrap").glob("*.gz"))
    for copies in (1, 2):
        truth = spiked_orbitrap(FOLDER / "orbitrap", sources, copies)
        called = discoveries(analyse(FOLDER / "orbitrap" / "samples.tsv") / "cpm")
        errors = errors_ppm(called, truth)
        rows.append(
            {
                "runs a class": 3 * copies,
                "of 20 spikes, found once": sum(len(e) == 1 for e in errors),
                "other calls": len(called) - sum(len(e) > 0 for e in errors),
                "worst error (ppm)": np.concatenate(errors).max(),
                "beside a higher ion (ppm)": np.concatenate(errors[::2]).max(),
            }
        )
    show(rows)
