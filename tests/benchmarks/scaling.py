"""How time and memory grow with the number of runs, on cohort.py's ``cohort``."""

import subprocess
import sys

from benchmarks.harness import FOLDER, analyse, seconds, shared, show

# The kernel keeps the peak memory of the largest descendant, which is the largest job.
PEAK = (
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[2:]);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], 'w'));"
    "sys.exit(status)"
)
BUILD = (
    "import cohort, pathlib, sys; half = int(sys.argv[2]) // 2;"
    "cohort.SCENARIOS['cohort'] = cohort.Scenario(half, half);"
    "cohort.build(pathlib.Path(sys.argv[1]), 'cohort', 1, 1200)"
)


def cohort_of(runs):
    study = FOLDER / f"cohort_of_{runs}"
    if not (study / "amounts.tsv").exists():
        subprocess.run(
            [sys.executable, "-c", BUILD, study, str(runs)], cwd=shared("tools"), check=True
        )
    return study


def measure(runs, repeats):
    sheet, peak = cohort_of(runs) / "samples.tsv", FOLDER / "peak.txt"
    wrapper = (sys.executable, "-c", PEAK, peak)
    taken = seconds(lambda: analyse(sheet, "all", wrapper=wrapper), repeats)
    return {"runs": runs, "seconds": taken, "largest job (MB)": int(peak.read_text()) / 1024}


def main():
    small, large = measure(100, 2), measure(1000, 1)
    show([small, large, {name: large[name] / small[name] for name in small}])
