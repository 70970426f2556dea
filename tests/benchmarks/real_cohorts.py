"""Public cohorts beside the field's usual test: PQN, logs, limma and Benjamini-Hochberg."""

import pandas as pd
from scipy import stats

from benchmarks.harness import shared, show, tool_module
from support import read
from warpdiff import compare_features


def usual_calls(areas, sheet, classes):
    """Return the features that the usual test calls between two classes."""
    sheet = sheet[sheet["class"].isin(classes)]
    labels = sheet["class"].map(dict(zip(classes, ("case", "control"), strict=True)))
    table = tool_module("real_cohorts").usual(
        areas[sheet["sample"]], sheet.assign(**{"class": labels})
    )
    return set(table.index[table["q_value"] <= 0.05])


def our_calls(areas, sheet, classes):
    table = compare_features(areas, sheet, contrast=classes)
    return set(table["feature"][table["q_value"] <= 0.05])


def paired_saliva():
    tools = tool_module("real_cohorts")
    areas, sheet = tools.load(tools.DATA / "st000496")
    columns = sheet.pivot(index="subject", columns="class", values="sample")
    row = {"warpdiff": len(our_calls(areas, sheet.drop(columns="pisa"), list(columns)))}
    plain = areas.transform("log2")
    scaled = plain - plain.sub(plain.median(axis=1), axis=0).median()
    for name, logs in (("paired t", plain), ("paired t after PQN", scaled)):
        p_value = stats.ttest_rel(*(logs[columns[side]] for side in columns), axis=1).pvalue
        row[name] = int((stats.false_discovery_control(p_value) <= 0.05).sum())
    show([{"st000496, calls of 69": ""} | row])


def spiked_apples():
    tools = tool_module("real_cohorts")
    areas, sheet = tools.load(tools.DATA / "apples")
    spiked = set(read(shared("data/cohorts/apples/truth.tsv"))["feature"])
    rows = []
    for group in sorted(set(sheet["class"]) - {"control"}):
        row = {"apples, spiked + other features": group}
        for name, test in (("warpdiff", our_calls), ("usual", usual_calls)):
            calls = test(areas, sheet, [group, "control"])
            row[name] = f"{len(calls & spiked)} + {len(calls - spiked)}"
        rows.append(row)
    show(rows)


def main():
    paired_saliva()
    spiked_apples()
    tools = tool_module("real_cohorts")
    for seed in (1, 2):
        judged = tools.table({"warpdiff": tools.product, "usual": tools.usual}, seed=seed)
        show(judged.rename_axis(["comparison", "test"]).reset_index())
        show(pd.DataFrame([{"seed": seed, **tools.summary(judged)}]))
