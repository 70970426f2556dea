"""The time and memory from raw runs to proteins at an Orbitrap's size, beside Sage on two cores."""

import json
import subprocess

from benchmarks.harness import job_costs, seconds, shared, show, tool
from benchmarks.peers import python_of
from benchmarks.proteomes import our_proteins, proteome


def main():
    study, done = proteome("mix", count=5400, length=5400), []
    our_proteins(proteome("mix"))  # The kernels are compiled before the clock starts.
    peer = [python_of("Sage"), shared("tools/protein_baseline.py"), study, study / "sage"]
    taken = {
        "warpdiff": seconds(lambda: done.append(our_proteins(study))),
        "Sage": seconds(
            lambda: subprocess.run([*peer, "--cores=2"], check=True, capture_output=True)
        ),
    }
    folders = {"warpdiff": done[0] / "cpm", "Sage": study / "sage"}
    show(
        {"program": name, "seconds": taken[name]}
        | json.loads(tool("score_proteins", study, folder))
        for name, folder in folders.items()
    )
    show(job_costs(done[0]))
