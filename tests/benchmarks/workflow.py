"""The whole workflow beside the pyOpenMS pipelines, as whole processes on the same two cores."""

from benchmarks.full_size import full_size_study
from benchmarks.harness import (
    FOLDER,
    analyse,
    cohort_study,
    race,
    seconds,
    show,
    spike_in_study,
    tool,
)

CANDIDATES = "results/cpm/candidates.tsv"
PEER = FOLDER / "openms"


def ours(study, target=CANDIDATES, **settings):
    return lambda: analyse(study / "samples.tsv", target, **settings)


def pyopenms(study, *flags):
    return lambda: tool("peer_baseline", "openms", study / "samples.tsv", PEER, "--cores=2", *flags)


def show_ratios(name, times):
    """Show each contender's seconds, and their ratio to those of the first."""
    first = next(iter(times.values()))
    show([{name: each, "seconds": taken, "ratio": taken / first} for each, taken in times.items()])


def main():
    cohort = cohort_study("cohort", 1)
    contenders = {
        "warpdiff": ours(cohort),
        "pyOpenMS": pyopenms(cohort),
        "every output": ours(cohort, "all"),
    }
    show_ratios("cohort", race(contenders, 2))

    small = spike_in_study(1, 40)
    contenders = {"pyOpenMS": lambda: tool("openms_baseline", small, PEER), "warpdiff": ours(small)}
    show_ratios("spike-in", race(contenders, 2))

    # The kernels are compiled by now, so this long comparison needs no round to warm up.
    large = full_size_study(4)
    contenders = {
        "warpdiff": ours(large),
        "pyOpenMS": pyopenms(large, "--floor=8000"),
        "every output": ours(large, "all"),
    }
    show_ratios("full size", {name: seconds(work) for name, work in contenders.items()})
