"""Studies with exact truth, from raw runs to calls, by warpdiff and by each peer."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import pandas as pd

from benchmarks.harness import FOLDER, analyse, discoveries, show
from benchmarks.headline import metabolome, spikes
from benchmarks.headline.metabolome import Design
from benchmarks.headline.scoring import count_calls
from benchmarks.headline.usual_test import usual_test
from benchmarks.peers import python_of
from support import read

DESIGNS = {
    "3 against 3": Design(3, 3, changed=0.1, folds=(2.0, 6.0), spread=0.15),
    "6 against 6, a third changed": Design(6, 6, changed=0.33, folds=(1.5, 4.0), spread=0.25),
    "20 against 20": Design(20, 20, changed=0.1, folds=(1.3, 3.0), spread=0.4),
}
# Every setting is shown. The peers are told the true peak width, and warpdiff is told nothing.
HIGH_RESOLUTION = [
    *(("pyOpenMS", {"ppm": ppm, "floor": 1000.0, "peak_width": 4.5}) for ppm in (5.0, 10.0)),
    *(("asari", {"ppm": ppm, "floor": 1000}) for ppm in (5, 10)),
    ("MassCube", {"floor": 1000}),
]
UNIT_RESOLUTION = [
    ("pyOpenMS", {"ppm": 400.0, "floor": floor, "peak_width": 30.0})
    for floor in (1000.0, 2000.0, 3000.0, 4000.0)
]
SPIKE_SEEDS = range(1, 6)
MOST_RUNS_FOR_MASSCUBE = 12  # It takes far longer than the others.
WANTED = ["results/cpm/candidates.tsv", "results/cpm/features.tsv"]


def built(name, build, *arguments):
    study = FOLDER / "headline" / name
    if not (study / "truth.tsv").exists():
        build(study, *arguments)
    return study


def warpdiff_calls(study):
    results = analyse(study / "samples.tsv", WANTED) / "cpm"
    return discoveries(results), read(results / "features.tsv")


def peer_calls(study, peer, settings):
    """Return the peer's features that the usual test calls, and all its features."""
    sheet = read(study / "samples.tsv")
    work = FOLDER / f"peer_{os.getpid()}"
    shutil.rmtree(work, ignore_errors=True)
    (work / "data").mkdir(parents=True)
    for name in sheet["path"]:
        (work / "data" / name).symlink_to((study / name).resolve())
    script = Path(__file__).with_name("pipelines.py")
    command = [python_of(peer), script, peer, work, json.dumps(settings)]
    subprocess.run(command, check=True, capture_output=True)
    features = read(work / "features.tsv")
    shutil.rmtree(work)
    tested = usual_test(features[sheet["sample"]], (sheet["class"] == "case").to_numpy())
    return features[["mz", "rt"]].join(tested).query("q_value <= 0.05"), features


def rows(study, peers):
    truth = read(study / "truth.tsv")
    markers = truth["compound"][truth["up_in"].notna()].nunique()
    for pipeline, settings in [("warpdiff", None), *peers]:
        began = time.perf_counter()
        found = peer_calls(study, pipeline, settings) if settings else warpdiff_calls(study)
        row = {"pipeline": pipeline, "settings": str(settings or "defaults"), "markers": markers}
        row["seconds"] = time.perf_counter() - began
        yield row | dict(zip(("true", "false"), count_calls(*found, truth), strict=True))


def simulated():
    for seed, (name, design) in enumerate(DESIGNS.items(), 1):
        study = built(f"simulated_{seed}", metabolome.build, design, seed)
        is_small = design.cases + design.controls <= MOST_RUNS_FOR_MASSCUBE
        peers = [each for each in HIGH_RESOLUTION if is_small or each[0] != "MassCube"]
        show([{"study": name} | row for row in rows(study, peers)])


def spiked():
    studies = [built(f"spiked_{seed}", spikes.build, seed) for seed in SPIKE_SEEDS]
    table = pd.DataFrame(row for study in studies for row in rows(study, UNIT_RESOLUTION))
    groups = table.groupby(["pipeline", "settings"], sort=False)
    by_seed = groups["false"].agg(lambda counts: ", ".join(map(str, counts)))
    show(groups.sum().assign(**{"false by seed": by_seed}).reset_index())
