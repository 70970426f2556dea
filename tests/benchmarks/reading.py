"""From mzML to a run that is ready for any bins, beside pyOpenMS loading the same file.

One core each.
"""

import gzip
import os

import pyopenms

from benchmarks.harness import FOLDER, race, shared, show
from warpdiff.binning.collect import collect
from warpdiff.binning.fragments import FragmentCollector
from warpdiff.formats.raw.reader import read_scans
from warpdiff.simulate.mixture import Recipe
from warpdiff.steps.sources import simulate_run


def simulated():
    if not (path := FOLDER / "ms1_only.mzML").exists():
        simulate_run.run(path, Recipe(scans=3000, peptides=30_000, noise_points=1000), "control_1")
    return path


def real():
    (path := FOLDER / "BSA1.mzML").write_bytes(
        gzip.decompress(shared("data/bsa/BSA1.mzML.gz").read_bytes())
    )
    return path


def compare(path):
    times = race(
        {
            "ours (s)": lambda: collect(read_scans(path, sink=FragmentCollector().add)),
            "passing over MS2 (s)": lambda: collect(read_scans(path)),
            "pyOpenMS (s)": lambda: pyopenms.MzMLFile().load(str(path), pyopenms.MSExperiment()),
        },
        5,
    )
    size = {"file": path.name, "MB": path.stat().st_size / 1e6}
    return size | times | {"ratio": times["pyOpenMS (s)"] / times["ours (s)"]}


def main():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    pyopenms.OpenMSBuildInfo.setOpenMPNumThreads(1)
    try:
        show([compare(simulated())])
        show([compare(real())])
    finally:
        os.sched_setaffinity(0, cores)
