"""The whole workflow beside the pyOpenMS pipelines, as whole processes on the same two cores."""

from benchmarks.harness import FOLDER, analyse, cohort_study, race, show, spike_in_study, tool
from benchmarks.qtof import transplant_study

CANDIDATES = "results/cpm/candidates.tsv"
PEER = FOLDER / "openms"


def ours(study, target=CANDIDATES, **settings):
    return lambda: analyse(study / "samples.tsv", target, **settings)


def pyopenms(study):
    return lambda: tool("peer_baseline", "openms", study / "samples.tsv", PEER, "--cores=2")


def compare(name, work, other, rounds):
    one, two = race({"work": work, "beside": other}, rounds).values()
    show([{"work": name, "seconds": one, "beside (s)": two, "ratio": one / two}])


def main():
    cohort, dense = cohort_study("cohort", 1), cohort_study("treatment", 1, 10_000)
    small, qtof = spike_in_study(1, 40), transplant_study(1)
    compare("cohort, beside pyOpenMS", ours(cohort), pyopenms(cohort), 3)
    compare("10,000 compounds, beside pyOpenMS", ours(dense), pyopenms(dense), 1)
    compare(
        "spike-in, beside pyOpenMS", ours(small), lambda: tool("openms_baseline", small, PEER), 3
    )
    compare("cohort with the report, beside without", ours(cohort, "all"), ours(cohort), 3)
    compare(
        "cohort with the report, beside all tables", ours(cohort, "all"), ours(cohort, "tables"), 2
    )
    welch = ours(qtof, detect={"statistic": "welch"})
    compare("QTOF with welch, beside moderated", welch, ours(qtof), 1)
