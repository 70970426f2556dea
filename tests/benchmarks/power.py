"""The power that a study predicts, beside the share of cohort.py's markers that it finds."""

import numpy as np
import pandas as pd

import cohorts
from benchmarks.cohorts import SEEDS
from benchmarks.harness import analyse, cohort_study, discoveries, show
from support import read
from warpdiff.stats.cohort.power import FOLD_CHANGES, estimate_power
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options


def markers(scenario, seed, **settings):
    """Each marker's fold change, the power that is predicted for that, and if it was called."""
    study = cohort_study(scenario, seed)
    results = analyse(study / "samples.tsv", "results/cpm/candidates.tsv", **settings) / "cpm"
    ions, called = read(study / "ions.tsv").dropna(subset="up_in"), discoveries(results)
    near = abs(ions["mz"].to_numpy()[:, None] / called["mz"].to_numpy() - 1) <= 10e-6
    near &= (
        abs(ions["rt"].to_numpy()[:, None] - called["rt"].to_numpy())
        <= 1.5 * ions[["width"]].to_numpy()
    )
    near &= ions[["up_in"]].to_numpy() == called["up_in"].to_numpy()
    own, power = (
        ions.assign(found=near.any(axis=1)).groupby("compound"),
        read(results / "power.tsv"),
    )
    size = own["log2_effect"].first().abs()
    predicted = np.interp(size, np.log2(power["fold_change"]), power["power"])
    return pd.DataFrame({"fold": 2**size, "predicted": predicted, "found": own["found"].any()})


def follow_up(seed, fold):
    """A pilot of 20 names the subjects for a power of 0.8. Studies of those sizes are simulated."""
    rng = np.random.default_rng(seed)

    def study(subjects):
        half = int(subjects + 1) // 2
        logs = cohorts.levels(rng, 1000) + cohorts.noise(rng, 1000, 2 * half)
        logs[:10, :half] += np.log(fold)
        design = Design.plain(range(half), range(half, 2 * half))
        table = cohorts.table_of(logs)
        return moderated_test(table, design, Options(200)), table, design

    needed, place = estimate_power(*study(20), 0.05), FOLD_CHANGES.index(fold)
    return {
        "discovered": np.mean(study(needed.subjects_to_discover[place])[0].q_value[:10] <= 0.05),
        "confirmed": np.mean(study(needed.subjects_to_confirm[place])[0].p_value[:10] <= 0.05),
    }


def main():
    for scenario, settings, seeds in (
        ("cohort", {}, SEEDS),
        ("cohort", {"replicates": 10}, SEEDS),
        ("triplicates", {}, SEEDS),
        ("triplicates", {}, range(4, 16)),  # each has only about 15 markers below twofold
    ):
        table = pd.concat(markers(scenario, seed, **settings) for seed in seeds)
        parts = {
            "all": table,
            "below 2": table.query("fold < 2"),
            "above": table.query("fold >= 2"),
        }
        show(
            [
                {"study": f"{scenario} {settings or ''}", "seeds": f"{seeds[0]} to {seeds[-1]}"}
                | {"fold changes": name, "markers": len(own)}
                | dict(own[["predicted", "found"]].mean())
                for name, own in parts.items()
            ]
        )
    for fold in (1.3, 1.5, 2.0):
        show(
            [
                {"fold change": fold}
                | dict(pd.DataFrame(follow_up(s, fold) for s in range(20)).mean())
            ]
        )
