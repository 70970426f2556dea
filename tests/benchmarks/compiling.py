"""A first run, which compiles the kernels, beside a later run of the same study."""

import os
import shutil

from benchmarks.harness import FOLDER, cohort_study, seconds, show
from support import run_study


def main():
    folder = FOLDER / "compiling"
    cache = FOLDER / "empty_cache"
    settings = {"samples": str(cohort_study("triplicates", 1) / "samples.tsv")}

    def run():
        shutil.rmtree(folder, ignore_errors=True)
        run_study(folder, settings, "all", env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})

    shutil.rmtree(cache, ignore_errors=True)
    first = seconds(run)
    later = seconds(run)
    show([{"first run (s)": first, "later run (s)": later, "ratio": first / later}])
