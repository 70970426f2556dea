"""A dry run of 5,000 placeholder runs of 1 GB: its time, its memory and its largest requests."""

import sys
import time

import pandas as pd

from benchmarks.harness import FOLDER, PEAK, jobs_of, show
from support import try_study

RUNS = 5000
HEAD = b'<mzML><cvParam accession="MS:1000130" name="positive scan"/>'


def placeholders(study, runs):
    """Sparse files, which take no room on the disk."""
    (study / "runs").mkdir(parents=True, exist_ok=True)
    rows = [
        {"sample": f"s{k}", "class": "AB"[k % 2], "batch": k // 96, "path": f"runs/s{k}.mzML"}
        for k in range(runs)
    ]
    for row in rows:
        with (study / row["path"]).open("wb") as file:
            file.write(HEAD)
            file.truncate(10**9)
    pd.DataFrame(rows).to_csv(study / "samples.tsv", sep="\t", index=False)
    (study / "proteins.fasta").write_text(">P1\nPEPTIDEKSAMPLER\n")
    return study


def plan(study, **settings):
    peak = FOLDER / "peak.txt"
    began = time.perf_counter()
    wrapper = sys.executable, "-c", PEAK, peak
    done = try_study(study, {"samples": "samples.tsv"} | settings, "--dry-run", wrapper=wrapper)
    taken = time.perf_counter() - began
    jobs = jobs_of(done)
    show([{"jobs": len(jobs), "seconds": taken, "MB": int(peak.read_text()) / 1024}])
    largest = (
        jobs.groupby("rule")[["mem_mb", "runtime"]].max().query("mem_mb > 4000 | runtime > 30")
    )
    show(largest.reset_index().to_dict("records"))
    print(done.stderr.splitlines()[-1])


def main():
    study = placeholders(FOLDER / "placeholders", RUNS)
    plan(study)
    plan(study, fasta="proteins.fasta")
