"""What an empty kernel cache adds to a first run, beside the first release."""

import os
import shutil
import subprocess

from benchmarks.harness import FOLDER, MissingDataError, cohort_study, seconds, show
from support import ROOT, run_study

FIRST_RELEASE = "d58fbd0"


def first_release():
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise MissingDataError(f"it needs the commit {FIRST_RELEASE}")
    (folder := FOLDER / FIRST_RELEASE).mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def compiling_seconds(root):
    folder, cache = FOLDER / "compiling", FOLDER / "empty_cache"
    settings = {"samples": str(cohort_study("triplicates", 1) / "samples.tsv")}
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(root / "scripts")}

    def run():
        shutil.rmtree(folder, ignore_errors=True)
        run_study(folder, settings, "all", snakefile=root / "Snakefile", env=env)

    shutil.rmtree(cache, ignore_errors=True)
    return seconds(run) - seconds(run)


def main():
    release = first_release()
    now, before = compiling_seconds(ROOT), compiling_seconds(release)
    show([{"compiling (s)": now, f"at {FIRST_RELEASE} (s)": before, "ratio": now / before}])
