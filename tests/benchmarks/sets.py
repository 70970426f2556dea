"""The test of sets on real cohorts: correlated sets under shuffled labels, and planted sets."""

import numpy as np
from scipy import stats

from benchmarks.harness import shared, show
from support import read
from warpdiff.model.area_table import AreaTable, log_areas
from warpdiff.normalise.areas import normalise
from warpdiff.normalise.runs import RunSheet
from warpdiff.stats.cohort.sets import compare_sets
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import q_values_of

COHORTS = ("sacurine", "mtbls90", "st000369", "pimqc", "serrf", "apples")
SIZES = (3, 6, 12, 25)
SETS = 40
DRAWS = 50


def cohort_areas(name):
    sheet = read(shared(f"data/cohorts/{name}/samples.tsv"))
    names = sheet["sample"][sheet["type"] == "sample"] if "type" in sheet else sheet["sample"]
    areas = read(shared(f"data/cohorts/{name}/areas.tsv.gz"))[names].fillna(0).to_numpy(float)
    areas = areas[(areas > 0).mean(axis=1) > 0.5]
    return normalise(areas, np.zeros(len(areas)), RunSheet.plain(len(names)), "steadiest").areas


def as_if_independent(logs, members, half):
    """Return Stouffer's p-values, which take a set's members for independent evidence."""
    t = stats.ttest_ind(logs[:, :half], logs[:, half:], axis=1).statistic
    z = np.nan_to_num(stats.norm.ppf(stats.t.cdf(t, 2 * half - 2)))
    return np.array([2 * stats.norm.sf(abs(z[rows].sum()) / len(rows) ** 0.5) for rows in members])


def row(name, half, rng):
    """Each set is a feature with those that correlate best with it in the whole cohort."""
    areas = cohort_areas(name)
    logs = log_areas(areas, np.zeros(len(areas)))
    likeness = np.corrcoef(logs)
    seeds = rng.choice(len(areas), SETS, replace=False)
    members = [np.argsort(-likeness[seed])[: SIZES[n % 4]] for n, seed in enumerate(seeds)]
    design = Design.plain(range(half), range(half, 2 * half))
    ours = []
    plain = []
    found = []
    for draw in range(DRAWS):
        runs = rng.permutation(areas.shape[1])[: 2 * half]
        drawn = areas[:, runs]
        ours.append(compare_sets(AreaTable.plain(drawn), members, design).p_value)
        plain.append(as_if_independent(logs[:, runs], members, half))
        drawn[members[draw % SETS], :half] *= 2
        p_value = compare_sets(AreaTable.plain(drawn), members, design).p_value
        found.append(q_values_of(p_value)[draw % SETS] <= 0.05)
    return {
        "cohort": name,
        "a class": half,
        "correlation": np.mean([np.median(likeness[rows[0], rows[1:]]) for rows in members]),
        "p <= 0.05": np.mean(np.array(ours) <= 0.05),
        "if taken as independent": np.mean(np.array(plain) <= 0.05),
        "twofold set found": np.mean(found),
    }


def main():
    rng = np.random.default_rng(1)
    show([row(name, half, rng) for name in COHORTS for half in (6, 20)])
