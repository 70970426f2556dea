"""Runs the benchmarks named on the command line, or all, and prints each as a Markdown table."""

import importlib
import sys

from benchmarks.harness import MissingDataError

NAMES = (
    "headline",
    "cpm",
    "dtw",
    "reading",
    "workflow",
    "compiling",
    "planning",
    "large_cohort",
    "requests",
    "growing",
    "resuming",
    "table_scaling",
    "real_cohorts",
    "awkward_tables",
    "exports",
    "real_runs",
    "full_size",
    "replay",
    "ablation",
    "situations",
    "artefacts",
    "acquisitions",
    "cohorts",
    "cohort_peers",
    "qtof",
    "qtof_peers",
    "plasfia",
    "splits",
    "shifts",
    "troubled",
    "compounds",
    "naming",
    "targets",
    "pathways",
    "large_library",
    "tables",
    "sequence",
    "linear_models",
    "panels",
    "sets",
    "power",
    "large_report",
    "smoothing",
    "spike_in",
    "welch",
    "nulls",
    "faahko",
    "high_resolution",
    "designs",
    "aligners",
    "hbcpm",
    "chromatograms",
    "proteins",
    "proteomes",
    "proteome_speed",
    "real_proteomics",
    "abundance",
)

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark {name}. Choose from: {' '.join(NAMES)}")
    print(f"\n## {name}\n", flush=True)
    try:
        importlib.import_module(f"benchmarks.{name}").main()
    except MissingDataError as error:
        print(f"Skipped: {error}")
