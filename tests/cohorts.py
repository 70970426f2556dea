"""Tables of areas with known truth, and sheets of any design."""

import numpy as np
import pandas as pd

from warpdiff.features.table import Compounds, Features, Quantities
from warpdiff.model.area_table import AreaTable
from warpdiff.model.sample import Sample
from warpdiff.stats import contrast_design
from warpdiff.study import designs


def quantities_of(logs):
    """A compound for each row of (compound, run) log areas above a pseudo-count of one."""
    count, runs = logs.shape
    ones = np.ones(count)
    mz = 100.0 + np.arange(count)
    places = mz, mz - 0.01, mz + 0.01, 50 * ones, 45 * ones, 55 * ones, 5 * ones
    rest = np.zeros(count, int), 0 * ones, 1000 * ones
    features = Features(*places, *rest, np.exp(logs).astype(np.float32), ones, ones, ones, 0 * ones)
    return Quantities(features, Compounds.singles(count), ones, np.ones(runs), 1, 0.0, 0.0)


def table_of(logs):
    """Return the table of (compound, run) log areas, as strong peaks with a pseudo-count of one."""
    ones = np.ones(len(logs))
    return AreaTable(np.exp(logs), ones, ones)


def frames_of(logs, **columns):
    """Return the areas and the sheet that ``compare_features`` takes."""
    names = [f"s{k:03}" for k in range(logs.shape[1])]
    return pd.DataFrame(np.exp(logs), columns=names), pd.DataFrame({"sample": names, **columns})


def noise(rng, count, runs, deviation=0.3):
    """Heavy-tailed, of unequal variances, and a third of it shared within 40 modules."""
    modules = rng.normal(size=(40, runs))[rng.integers(40, size=count)]
    own = 0.58 * modules + 0.82 * rng.standard_t(8, (count, runs)) / 1.155
    return own * deviation * rng.lognormal(0, 0.35, (count, 1))


def levels(rng, count):
    return rng.uniform(3, 9, (count, 1))


def cohort_of(columns, covariates=()):
    """``columns`` are those of a sheet, without the samples' names."""
    samples = []
    for k, cells in enumerate(zip(*columns.values(), strict=True)):
        own = {name: str(cell) for name, cell in zip(columns, cells, strict=True)}
        known = {name: own.pop(name, "") for name in ("subject", "pair", "batch")}
        samples.append(Sample(f"s{k:04}", own.pop("class", "all"), others=own, **known))
    return designs.Cohort(samples, samples, samples, covariates)


def design_of(kind, columns, covariates=()):
    cohort = cohort_of(columns, covariates)
    if kind == "outcome":
        return contrast_design.design_of(designs.outcome_contrast("dose", cohort))
    if kind == "interaction":
        return contrast_design.design_of(designs.interaction_contrast(["class", "time"], cohort))
    return contrast_design.design_of(
        designs.class_contrast("", tuple(dict.fromkeys(columns["class"])), cohort)
    )


def sheets(rng):
    """For each design: its kind, its columns, the part that is tested, and statsmodels' formulae
    without that part and for that part.
    """
    dose, three = rng.lognormal(0, 0.6, 24).round(3), np.repeat(list("ABC"), 8)
    two, visit = np.repeat(list("AB"), 12), np.tile([0, 1, 2], 8)
    visits = {"class": two, "time": visit, "subject": np.arange(24) // 3}
    crossed = {"class": two, "time": np.arange(24) % 2}
    product = "C(group):C(time)"
    return {
        "numeric": ("outcome", {"dose": dose}, dose, "1", "dose"),
        "three classes": ("classes", {"class": three}, three == "B", "1", "C(group)"),
        "two by two": (
            "interaction",
            crossed,
            (two == "A") * crossed["time"],
            "C(group) + C(time)",
            product,
        ),
        "class by visit": (
            "interaction",
            visits,
            (two == "A") * visit / 2,
            "C(subject) + C(time)",
            product,
        ),
    }


def null_study(rng, name, with_covariate, count=1000):
    """The design, the sheet, the tested part and the logs. All that is not tested has effects."""
    kind, columns, tested, *_ = sheets(rng)[name]
    logs = levels(rng, count) + noise(rng, count, 24)
    for column in ("class", "time", "subject") if kind == "interaction" else ():
        if column in columns:
            number = np.unique(columns[column], return_inverse=True)[1]
            logs += rng.normal(0, 0.3, (count, number.max() + 1))[:, number]
    if "subject" in columns:  # each subject also has a course of its own
        logs += rng.normal(0, 0.1, (count, 8))[:, columns["subject"]] * columns["time"]
    if with_covariate:
        age = 0.7 * (tested - np.mean(tested)) / np.std(tested) + 0.71 * rng.normal(size=24)
        columns = columns | {"age": age.round(4)}
        logs += rng.normal(0, 0.3, (count, 1)) * columns["age"]
    return design_of(kind, columns, ["age"] * with_covariate), columns, tested, logs
