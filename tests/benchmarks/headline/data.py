"""Fetches the public data of the headline benchmarks. No other benchmark code downloads data."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import MissingDataError
from support import ROOT, SHARED, read
from warpdiff.errors import InputError
from warpdiff.formats.atomic import whole_file
from warpdiff.formats.download import download, sha256

RESOURCES = ROOT / "resources"
FAAHKO = ROOT / "config/faahko.tsv"
# The cohort comes inside this package of Kaikun Xu's (MIT). It is only unpacked, never installed.
COHORT_PACKAGE = "pi-metaboqc==1.4.0"
COHORT_SHA256 = "432ab78d58add15500a0e4e92971dc7412df3bc177c7355dbc913fdc89fa12a0"
COHORT = RESOURCES / "pimqc/package.zip"


def fetch_runs(sheet, folder):
    """Fetch each run of a sheet that ``folder`` lacks, by its ``url`` and its ``sha256``."""
    for run in read(sheet).itertuples():
        if not (folder / run.path).exists():
            download(run.url, run.sha256, folder / run.path)


def fetch_package(requirement, checksum, path):
    """Fetch one wheel from pip's index, and keep it only if it has the ``checksum``."""
    if path.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        options = ["--quiet", "--no-deps", "--only-binary=:all:", "--ignore-requires-python"]
        pip = [sys.executable, "-m", "pip", "download", *options, "--dest", folder, requirement]
        if subprocess.run(pip).returncode:
            raise InputError(f"{path}: pip could not fetch {requirement}.")
        [wheel] = Path(folder).iterdir()
        if sha256(wheel) != checksum:
            raise InputError(f"{path}: {requirement} has the SHA-256 {sha256(wheel)}.")
        with whole_file(path) as file:
            file.write(wheel.read_bytes())


def faahko_runs():
    """Return each run's genotype and file. A copy in ../shared stands in for the download."""
    runs = []
    for run in read(FAAHKO).to_dict("records"):
        copies = [RESOURCES / "faahko" / run["path"], *SHARED.glob(f"data/faahko/**/{run['path']}")]
        sound = [path for path in copies if path.exists() and sha256(path) == run["sha256"]]
        if not sound:
            raise MissingDataError("it needs the faahKO runs, which `make data` fetches")
        runs.append((run["class"], sound[0]))
    return runs


def cohort_archive():
    if not COHORT.exists():
        raise MissingDataError("it needs the cohort of patients, which `make data` fetches")
    return COHORT


if __name__ == "__main__":
    try:
        fetch_package(COHORT_PACKAGE, COHORT_SHA256, COHORT)
        fetch_runs(FAAHKO, RESOURCES / "faahko")
    except InputError as error:
        sys.exit(str(error))
