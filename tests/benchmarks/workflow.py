"""The whole workflow beside the pyOpenMS pipelines, as whole processes on the same two cores."""

from benchmarks.harness import FOLDER, analyse, cohort_study, race, show, spike_in_study, tool
from benchmarks.qtof import transplant_study

CANDIDATES = "results/cpm/candidates.tsv"
PEER = FOLDER / "openms"


def ours(study, target=CANDIDATES, **settings):
    return lambda: analyse(study / "samples.tsv", target, **settings)


def pyopenms(study):
    return lambda: tool("peer_baseline", "openms", study / "samples.tsv", PEER, "--cores=2")


def compare(name, contenders, rounds):
    """Each one's seconds, and its ratio to the first."""
    times = race(contenders, rounds)
    first = next(iter(times.values()))
    show([{name: each, "seconds": taken, "ratio": taken / first} for each, taken in times.items()])


def main():
    cohort, dense = cohort_study("cohort", 1), cohort_study("treatment", 1, 10_000)
    small, qtof = spike_in_study(1, 40), transplant_study(1)
    more = {"every table": ours(cohort, "tables"), "and the report": ours(cohort, "all")}
    compare("cohort", {"warpdiff": ours(cohort), "pyOpenMS": pyopenms(cohort)} | more, 2)
    compare("10,000 compounds", {"warpdiff": ours(dense), "pyOpenMS": pyopenms(dense)}, 1)
    peer = {"pyOpenMS": lambda: tool("openms_baseline", small, PEER)}
    compare("spike-in", peer | {"warpdiff": ours(small)}, 2)
    compare(
        "QTOF", {"moderated": ours(qtof), "welch": ours(qtof, detect={"statistic": "welch"})}, 1
    )
