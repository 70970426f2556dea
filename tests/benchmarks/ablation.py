"""What the moderated test loses without each of its stages."""

from collections import Counter

import numpy as np
import pandas as pd

from benchmarks.cohorts import SEEDS
from benchmarks.full_size import full_size_study
from benchmarks.harness import analyse, cohort_study, show, tool_module
from benchmarks.sequence import sequence_study
from support import ranked_in, read
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.model.area_table import AreaTable
from warpdiff.model.contrast import Contrast
from warpdiff.normalise.areas import normalise
from warpdiff.normalise.runs import RunSheet
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options
from warpdiff.study.load import load_study
from warpdiff.study.numbering import Numbering

DESIGNS = ("triplicates", "treatment", "cohort", "subgroup", "unequal", "fading", "dose")
ON_TABLES = {
    "nothing": {},
    "clipping": {"clipping": False},
    "variance trend": {"variance_trend": False},
    "hidden factors": {"hidden_factors": False},
    "unchanged share": {"unchanged_share": False},
    "relabelling": {"permutations": 1},
}
# These do nothing to the real cohorts' draws, which have equal classes, no peaks and no order.
ON_RUNS = {
    "unequal variances": {"unequal_variances": False},
    "error floor": {"error_floor": False},
    "drift error": {"drift_error": False},
    "leak error": {"leak_error": False},
}


def on_real_cohorts():
    def without(switches):
        def test(areas, sheet):
            values = areas.fillna(0).to_numpy(float)
            runs = RunSheet.plain(len(sheet))
            values = normalise(values, np.zeros(len(values)), runs, "steadiest").areas
            design = Design.plain(
                *(np.flatnonzero(sheet["class"] == c) for c in ("case", "control"))
            )
            tested = moderated_test(AreaTable.plain(values), design, Options(**switches))
            columns = {"log2_fold_change": tested.changes.estimate, "q_value": tested.q_value}
            return pd.DataFrame(columns, areas.index)

        return test

    tools = tool_module("real_cohorts")
    tests = {name: without(switches) for name, switches in ON_TABLES.items()}
    judged = tools.table(tests | {"usual": tools.usual})
    show([{"without": name, **tools.summary(judged, name)} for name in tests])


def counts_in(study, **settings):
    """Yield each stage with the true and false compounds that are called without it."""
    results = analyse(study / "samples.tsv", "results/work/cpm/quantities.npz", **settings)
    quantities = load(results / "work/cpm/quantities.npz", Quantities)
    plan = load_study({"samples": str(study / "samples.tsv"), **settings}, []).variants[0]
    numbering = Numbering.read(results / "work/numbering.json")
    [fields] = numbering.contrasts([each._asdict() for each in plan.contrasts])
    contrast = Contrast(**fields)
    ions = read(study / "ions.tsv")
    for stage, switches in (ON_TABLES | ON_RUNS).items():
        ranked = ranked_in(quantities, design_of(contrast), **switches)
        candidates = ranked.candidates
        up_in = np.where(candidates.up_in_first, "case", "control")
        table = pd.DataFrame({"mz": candidates.mz, "rt": candidates.rt, "up_in": up_in})
        called = table.assign(q_value=ranked.q_value).query("q_value <= 0.05")
        is_true = tool_module("score_cohort").verdicts(called, ions)["true"].to_numpy(bool)
        yield stage, is_true.sum(), (~is_true).sum()


def on_simulated_runs():
    studies = [(name, cohort_study(name, seed)) for name in DESIGNS for seed in SEEDS]
    studies += [("drift alone", sequence_study(seed, 1.2, 0, True)) for seed in SEEDS]
    studies += [("full size", full_size_study(40))]
    true = Counter()
    false = Counter()
    for name, study in studies:
        settings = {"outcome": "dose"} if name == "dose" else {"contrast": ["case", "control"]}
        for stage, right, wrong in counts_in(study, **settings):
            true[stage, name] += right
            false[stage, name] += wrong
    names = dict(studies)
    show(
        [
            {"without": stage} | {n: f"{true[stage, n]} + {false[stage, n]}" for n in names}
            for stage in ON_TABLES | ON_RUNS
        ]
    )


def main():
    on_real_cohorts()
    on_simulated_runs()
