"""Studies in which nothing differs."""

from dataclasses import replace

import numpy as np
import pandas as pd

import cohorts
from benchmarks.harness import (
    analyse,
    cohort_study,
    discoveries,
    show,
    simulated_study,
    spike_in_study,
)
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options

SEEDS = range(1, 21)


def results_of(study):
    return analyse(study / "samples.tsv", "results/cpm/candidates.tsv")


def row(name, counts):
    calls = [count for count in counts if count]
    return {"study": name, "of 20, those with a call": len(calls), "compounds": str(calls)}


def compounds_called(results):
    return discoveries(results / "cpm")["compound"].nunique()


def other_designs(study, rng):
    """Whether each test makes a call when the measured runs are given made-up labels.

    The covariate goes with what is tested, and changes every compound.
    """
    count, runs = study.compounds.compound.max() + 1, study.features.areas.shape[1]
    dose, place = rng.lognormal(0, 0.6, runs).round(3), rng.permutation(runs)
    two, three = (np.array(list("ABC"))[place % n] for n in (2, 3))
    time = place // 2 % 2
    for kind, columns, tested in (
        ("outcome", {"dose": dose}, dose),
        ("classes", {"class": three}, three == "B"),
        ("interaction", {"class": two, "time": time}, (two == "A") * time),
    ):
        age = (0.7 * (tested - tested.mean()) / tested.std() + rng.normal(0, 0.71, runs)).round(4)
        effect = np.exp(rng.normal(0, 0.3, (count, 1)) * age)[study.compounds.compound]
        for covariates, factor in (([], 1), (["age"], effect)):
            own = replace(study.features, areas=study.features.areas * factor)
            design = cohorts.design_of(kind, columns | {"age": age}, covariates)
            found = moderated_test(
                replace(study, features=own).compound_table(design.runs), design, Options()
            )
            yield kind, bool(covariates), (found.q_value <= 0.05).any()


def simulated_cohorts():
    counts, others = [], []
    for seed in SEEDS:
        results, rng = results_of(cohort_study("null", seed)), np.random.default_rng([seed, 1])
        counts.append(compounds_called(results))
        study = load(results / "work/cpm/quantities.npz", Quantities)
        others += [*other_designs(study, rng), *other_designs(study, rng)]
    show([row("cohort.py null", counts)])
    table = pd.DataFrame(others, columns=["test", "covariate", "of 40, those with a call"])
    show(table.groupby(["test", "covariate"], sort=False).sum().reset_index())


def main():
    simulated_cohorts()
    counts = (compounds_called(results_of(spike_in_study(seed, 40, 0))) for seed in SEEDS)
    show([row("spike_in.py without spikes", counts)])
    late = simulated_study("late_class", spikes=0, class_delay=30)
    results = analyse(late / "samples.tsv", align={"methods": ["cpm", "none"]})
    show(
        [
            {
                "calls when one class elutes 30 s later": len(discoveries(results / "cpm")),
                "the same, unaligned": len(discoveries(results / "none")),
            }
        ]
    )
