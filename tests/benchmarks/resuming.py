"""A study in blocks on a real Slurm, cancelled and resumed, beside the same study run locally."""

import filecmp
import os
import shutil
import subprocess
import sys
import time

from benchmarks.harness import FOLDER, ROOT, MissingDataError, cohort_study, shared, show
from support import run_study

STUDY = FOLDER / "resuming"
COMMAND = [
    *(sys.executable, "-m", "warpdiff", "run", "study.yaml", "tables", "--profile", "slurm"),
    *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "1"),
    *("--seconds-between-status-checks", "1", "--default-resources", "slurm_partition=main"),
    *("--config", "outdir=cluster"),
]


def cancel_and_resume():
    """Stop the study once a block is being measured, and run it again."""
    with subprocess.Popen(COMMAND, cwd=STUDY) as first:
        while first.poll() is None and not (STUDY / "cluster/logs/cpm/measure_block").exists():
            time.sleep(0.2)
        first.terminate()
    assert first.returncode, "the study ended before it was cancelled"
    assert not (STUDY / "cluster/cpm/candidates.tsv").exists()
    subprocess.run(COMMAND, cwd=STUDY, check=True)


def main():
    if not shutil.which("slurmctld"):
        raise MissingDataError("it needs Debian's slurm-wlm, munge and iproute2")
    shutil.rmtree(STUDY, ignore_errors=True)
    settings = {"samples": str(cohort_study("cohort", 1) / "samples.tsv"), "block_size": 14}
    local = run_study(STUDY, settings, "tables")
    command = [shared("tools/with_slurm.sh"), sys.executable, "-m", "benchmarks.resuming"]
    paths = {"PYTHONPATH": f"{ROOT / 'scripts'}:{ROOT / 'tests'}"}
    subprocess.run(command, env=os.environ | paths, check=True)
    names = [path.relative_to(local) for path in local.rglob("*.tsv")]
    same, *_ = filecmp.cmpfiles(local, STUDY / "cluster", names, shallow=False)
    show([{"tables": len(names), "the same, byte for byte": len(same)}])


if __name__ == "__main__":
    cancel_and_resume()
