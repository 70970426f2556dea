"""A real cohort's table (Kaikun Xu, pi-metaboqc), by ``compare_features`` and the usual test."""

import zipfile

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.harness import show
from benchmarks.headline.data import cohort_archive
from benchmarks.headline.usual_test import normalised_logs, usual_test
from warpdiff import compare_features

GROUPS = ("SG-0", "SG-2")
EACH = 30
DRAWS = 100


def read_groups():
    """Return the (feature, patient) areas of the two groups."""
    with zipfile.ZipFile(cohort_archive()) as archive:
        areas, sheet = (
            pd.read_csv(archive.open(f"pimqc/resources/demo/project_{name}.csv"))
            for name in ("intensity", "meta")
        )
    return [areas[sheet["Sample Name"][sheet["Bio Group"] == group]] for group in GROUPS]


def ours(areas, is_case):
    sheet = pd.DataFrame({"sample": areas.columns, "class": np.where(is_case, "case", "control")})
    return compare_features(areas, sheet).set_index("feature")


def called(test, cases, controls):
    """Return the higher class of each feature that a test calls."""
    areas = cases.join(controls)
    return test(areas, areas.columns.isin(cases.columns)).query("q_value <= 0.05")["up_in"]


def judged_draw(test, cases, controls):
    """The first patients of each group are tested, and the others confirm the calls or not.

    The second group is also split against itself, where every call is false.
    """
    calls = called(test, cases.iloc[:, :EACH], controls.iloc[:, :EACH])
    others = normalised_logs(cases.iloc[:, EACH:].join(controls.iloc[:, EACH:])).loc[calls.index]
    is_case = others.columns.isin(cases.columns)
    check = stats.ttest_ind(others.T[is_case], others.T[~is_case], equal_var=False)
    is_confirmed = (check.pvalue < 0.05) & ((check.statistic > 0) == (calls == "case"))
    by_chance = called(test, controls.iloc[:, :EACH], controls.iloc[:, EACH : 2 * EACH])
    return {"calls": len(calls), "confirmed": is_confirmed.sum(), "null": len(by_chance) > 0}


def main():
    groups = read_groups()
    rng = np.random.default_rng(1)
    draws = [[group[rng.permutation(group.columns)] for group in groups] for _ in range(DRAWS)]
    rows = []
    for name, test in (("warpdiff", ours), ("the usual test", usual_test)):
        means = pd.DataFrame(judged_draw(test, *draw) for draw in draws).mean()
        rows.append({"test": name, "whole cohort": len(called(test, *groups)), **means})
    show(rows)
