"""From mzML to a run that is ready for any bins, beside pyOpenMS loading the same file.

One core each.
"""

import os

import pyopenms

from benchmarks.harness import FOLDER, race, show
from warpdiff.binning.collect import collect
from warpdiff.formats.raw import read_scans
from warpdiff.formats.store import save
from warpdiff.simulate.mixture import Recipe
from warpdiff.steps import simulate_run


def compare(name, **recipe):
    path = FOLDER / f"{name}.mzML"
    if not path.exists():
        simulate_run.run(path, Recipe(scans=3000, **recipe), "control_1")
    times = race(
        {
            "ours (s)": lambda: collect(read_scans(path)),
            "and stored (s)": lambda: save(FOLDER / "run.npz", collect(read_scans(path))),
            "pyOpenMS (s)": lambda: pyopenms.MzMLFile().load(str(path), pyopenms.MSExperiment()),
        },
        5,
    )
    return (
        {"file": name, "MB": path.stat().st_size / 1e6}
        | times
        | {"ratio": times["pyOpenMS (s)"] / times["ours (s)"]}
    )


def main():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    pyopenms.OpenMSBuildInfo.setOpenMPNumThreads(1)
    try:
        show(
            [
                compare("ms1_only", peptides=30_000, noise_points=1000),
                compare("with_ms2", peptides=15_000, noise_points=500, ms2_per_scan=5),
            ]
        )
    finally:
        os.sched_setaffinity(0, cores)
