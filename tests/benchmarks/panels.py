"""The panel's cross-validated AUC, on null studies and beside 200 new subjects."""

import numpy as np
import pandas as pd

import cohorts
from benchmarks.harness import show
from warpdiff.stats.cohort.panel import cross_validate, fit_panel
from warpdiff.stats.cohort.roc import CROSS_VALIDATED, auc, auc_interval

NEW = 200
SEEDS = 150  # one small study's AUC is off by about 0.15, so a mean needs many


def trial(seed, subjects, fold):
    """Of 1,000 compounds, 30 are markers of at most that fold change."""
    rng, is_case = np.random.default_rng(seed), np.arange(subjects + NEW) % 2 == 0
    logs = cohorts.noise(rng, 1000, len(is_case), 0.4)
    logs[:30] += (
        rng.choice([-1, 1], (30, 1)) * rng.uniform(0.5, 1, (30, 1)) * np.log(fold) * is_case
    )
    own = logs.T[:subjects], is_case[:subjects], np.arange(subjects)
    area = auc(cross_validate(*own, rng).scores, own[1]).mean()
    panel = fit_panel(*own, rng)
    later = auc(panel.log_odds(logs.T[subjects:])[None], is_case[subjects:])[0]
    low, high = auc_interval(area, own[1], CROSS_VALIDATED)
    return {
        "cross-validated": area,
        "in new subjects": later,
        "difference": area - later,
        "absolute difference": abs(area - later),
        "the interval holds it": low <= later <= high,
        "compounds": len(panel.compounds),
    }


def main():
    for subjects, fold in ((20, 1.0), (40, 1.0), (40, 1.5), (40, 1.3), (100, 1.3), (100, 1.2)):
        trials = pd.DataFrame(trial(seed, subjects, fold) for seed in range(SEEDS))
        error = {"the difference's standard error": trials["difference"].sem()}
        show([{"subjects": subjects, "largest fold change": fold} | dict(trials.mean()) | error])
