"""How time and memory grow with the number of runs and with their length, at 10 ppm."""

import sys

from benchmarks.harness import FOLDER, analyse, seconds, show, simulated_study

# The kernel keeps the peak memory of the largest descendant, which is the largest job.
PEAK = (
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[2:]);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], 'w'));"
    "sys.exit(status)"
)
STUDIES = {
    "12 runs": {"scans": 1000, "peptides": 4000},
    "120 runs": {"scans": 1000, "peptides": 4000, "replicates": 60},
    "12 runs ten times as long": {"scans": 10_000, "peptides": 40_000},
}


def main():
    rows, peak = [], FOLDER / "peak.txt"
    for name, recipe in STUDIES.items():
        study = simulated_study(name.replace(" ", "_"), noise_points=300, **recipe)
        wrapper = (sys.executable, "-c", PEAK, peak)
        taken = seconds(
            lambda s=study, w=wrapper: analyse(s / "samples.tsv", "all", wrapper=w),
            1 if rows else 2,
        )
        size = sum(path.stat().st_size for path in study.glob("*.mzML")) / 1e6
        ratio = taken / rows[0]["seconds"] if rows else 1.0
        rows.append(
            {
                "study": name,
                "MB": size,
                "seconds": taken,
                "ratio": ratio,
                "largest job (MB)": int(peak.read_text()) / 1024,
            }
        )
    show(rows)
