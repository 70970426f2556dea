"""How time and memory grow with the samples of a feature table of 20,000 rows."""

import numpy as np
import pandas as pd

from benchmarks.harness import FOLDER, analyse, discoveries, job_costs, seconds, show
from warpdiff.formats.tables.writer import write_table

FEATURES, MARKERS = 20_000, 400


def table_of(count):
    """A cohort with batches, QC runs, drift, an age, shared variation and 5 % of gaps."""
    study = FOLDER / f"table_of_{count}"
    if (study / "areas.tsv").exists():
        return study
    rng = np.random.default_rng(1)
    order = np.arange(count)
    classes = np.where(order % 10 == 0, "QC", rng.choice(["case", "control"], count, p=[0.4, 0.6]))
    sheet = pd.DataFrame({"sample": [f"s{k}" for k in order], "class": classes, "order": order})
    sheet["batch"] = order // 100
    sheet["age"] = rng.integers(20, 80, count)
    logs = rng.normal(0, 0.3, (FEATURES, count))
    logs += rng.normal(0, 0.1, (FEATURES, 5)) @ rng.normal(size=(5, count))
    logs[:MARKERS] += 0.4 * (classes == "case")
    logs[:, classes == "QC"] *= 0.2
    logs += rng.normal(11, 1.5, (FEATURES, 1)) + rng.normal(0, 0.002, (FEATURES, 1)) * (order % 100)
    areas = np.where(logs < np.quantile(logs, 0.05), np.nan, np.exp(logs))
    columns = {
        "feature": [f"F{row}" for row in range(FEATURES)],
        "mz": rng.uniform(80, 1000, FEATURES),
        "rt": rng.uniform(30, 900, FEATURES),
    }
    write_table(study / "samples.tsv", dict(sheet.items()))
    write_table(study / "areas.tsv", columns | dict(zip(sheet["sample"], areas.T, strict=True)))
    return study


def measure(count):
    study = table_of(count)
    settings = {"features": str(study / "areas.tsv"), "covariates": ["age"]}
    results = []
    taken = seconds(lambda: results.append(analyse(study / "samples.tsv", "all", **settings)))
    costs = job_costs(results[0])
    show(costs.to_dict("records"))
    return {
        "samples": count,
        "seconds": taken,
        "largest job (MB)": costs["MB"].max(),
        "calls": len(discoveries(results[0] / "table")),
    }


def main():
    small, large = measure(200), measure(2000)
    show([small, large, {name: large[name] / small[name] for name in small}])
