"""Kinds of acquisition that users report (acquisitions.py), beside their controls."""

from benchmarks.harness import analysed_case, built_case, show, tool_module, warning_count

WITH_CONTROLS = "profile_tof", "bent_detector", "hilic_drift", "scheduled_mrm"
NAMES = (
    *WITH_CONTROLS,
    *("hilic_drift_by_class", "stitched_unmarked", "plain"),
    *(f"{name}_control" for name in WITH_CONTROLS),
)


def row(name):
    study = built_case("acquisitions", name)
    done = analysed_case(study)
    assert done.returncode == 0, done.stderr[-3000:]
    counts = tool_module("acquisitions").tally(study)
    return {"case": name} | counts | {"warnings": warning_count(study / "results/cpm")}


def main():
    show(list(map(row, NAMES)))
