"""The peers on the QTOF studies. The floor decides their result, so several are tried."""

from benchmarks.cohorts import SEEDS
from benchmarks.harness import show
from benchmarks.peers import peer_scores
from benchmarks.qtof import row, transplant_study

SETTINGS = {
    "pyOpenMS": [{"floor": floor, "ppm": ppm} for floor in (40, 50, 70) for ppm in (30, 45)],
    "asari": [{"floor": floor, "ppm": 30} for floor in (10, 20)],
    "MassCube": [{"floor": floor} for floor in (50, 100)],
}


def main():
    studies = [transplant_study(seed) for seed in SEEDS]
    for peer, settings in SETTINGS.items():
        show([row(peer, str(s), (peer_scores(peer, x, **s) for x in studies)) for s in settings])
