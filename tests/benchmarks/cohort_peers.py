"""The peers on seed 1 of each simulated study.

Their default floors lie below the weakest simulated point, so they see all of the signal. MassCube
takes about half a minute a run, so it is given only the two small studies.
"""

from benchmarks.cohorts import STUDIES, calls
from benchmarks.harness import cohort_study, show
from benchmarks.peers import PEERS, peer_scores


def main():
    for name, count, _ in STUDIES[:-1]:
        study = cohort_study(name, 1, count)
        row = {"study": name}
        for peer in PEERS:
            if peer != "MassCube" or name in ("triplicates", "treatment"):
                row[peer] = calls(peer_scores(peer, study))
        show([row])
