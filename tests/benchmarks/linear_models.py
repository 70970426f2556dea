"""Numeric, several-class and interaction tests, on tables of 1,000 compounds in 24 runs."""

import numpy as np

import cohorts
from benchmarks.harness import show
from reference.linear import f_statistics
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import Options

STUDIES = 40


def calls(logs, design):
    return moderated_test(cohorts.table_of(logs), design, Options()).q_value <= 0.05


def row(name, with_covariate):
    with_a_call, true, false = 0, 0, 0
    for seed in range(STUDIES):
        rng = np.random.default_rng(seed)
        design, columns, tested, logs = cohorts.null_study(rng, name, with_covariate)
        with_a_call += calls(logs, design).any()
        if seed < 10:
            logs[:50] += rng.choice([-0.5, 0.5], (50, 1)) * (tested - tested.mean()) / tested.std()
            called = calls(logs, design)
            true, false = true + called[:50].sum(), false + called[50:].sum()
    model, (*_, without, part) = LinearModel.of(design), cohorts.sheets(rng)[name]
    (along,), (variance,), _ = model.fit(model.whitened(logs[:20]), design.true_labelling)
    theirs = np.array(f_statistics(logs[:20], columns, without + " + age" * with_covariate, part))
    return {
        "design": name,
        "covariate": with_covariate,
        f"of {STUDIES} null studies, with a call": with_a_call,
        "of 50 markers, found": true / 10,
        "false share": false / (true + false),
        "F against statsmodels', largest relative error": abs(
            along**2 / variance / theirs[:, 0] - 1
        ).max(),
    }


def main():
    show(
        [
            row(name, more)
            for name in cohorts.sheets(np.random.default_rng(0))
            for more in (False, True)
        ]
    )
