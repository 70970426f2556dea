"""1,000 short runs of cohort.py in blocks, beside the same runs all pooled."""

import json
from unittest import mock

import numpy as np

from benchmarks.harness import FOLDER, cohort_study, show, timed_jobs, tool, tool_module
from support import read

RARE, CARRIERS = 30, 0.02


def cohort_of(runs):
    """Its markers are small, and some further ones are in only 2 % of the subjects, all cases."""
    study, cohort = FOLDER / f"cohort_of_{runs}", tool_module("cohort")
    if (study / "rare.json").exists():
        return study
    usual, rare = cohort.log_amounts, []

    def with_rare_markers(effect, sheet, scenario, rng):
        logs = usual(effect, sheet, scenario, rng)
        cases = np.flatnonzero(sheet["class"] == "case")
        rare.extend(np.flatnonzero(effect == 0)[:RARE].tolist())
        for compound in rare:
            carriers = rng.choice(cases, round(CARRIERS * runs), replace=False)
            logs[compound, np.setdiff1d(range(runs), carriers)] = -8
        return logs

    cohort.SCENARIOS["large"] = cohort.Scenario(runs // 2, runs // 2, folds=(1.05, 1.5))
    with mock.patch.object(cohort, "log_amounts", with_rare_markers):
        cohort.build(study, "large", 1)
    ions = read(study / "ions.tsv")
    ions.loc[ions["compound"].isin(rare), "up_in"] = "case"
    ions.to_csv(study / "ions.tsv", sep="\t", index=False)
    (study / "rare.json").write_text(json.dumps(rare))
    return study


def rare_markers_found(study, results):
    """Count the rare markers above three times the threshold, and those that a feature follows."""
    cohort = tool_module("cohort")
    ions = read(study / "ions.tsv").drop_duplicates("compound").set_index("compound")
    ions = ions.loc[json.loads((study / "rare.json").read_text())]
    ions = ions[ions["height"] > 3 * cohort.FLOOR]
    amounts, features = read(study / "amounts.tsv").iloc[:, 1:], read(results / "features.tsv")
    found = 0
    for compound, ion in ions.iterrows():
        is_near = (features["mz"] / ion["mz"] - 1).abs() < 1e-5
        is_near &= (features["rt"] - ion["rt"]).abs() < 1.5 * ion["width"]
        areas = features.loc[is_near, amounts.columns]
        found += bool((areas.corrwith(amounts.loc[compound], axis=1) > 0.9).any())
    return {"features": len(features), "rare markers": len(ions), "with a feature": found}


def longest_chain(jobs):
    """Return the jobs of the chain that takes longest. They come in the order of their starts."""
    made = {}
    for job in jobs.itertuples():
        chain = max((made.get(path, (0, [])) for path in job.input), default=(0, []))
        made |= dict.fromkeys(job.output, (chain[0] + job.seconds, [*chain[1], job.Index]))
    return jobs.loc[max(made.values())[1]]


def main(sizes=(("blocks", None), ("pooled", 1000))):
    """A first small study compiles the kernels."""
    study, folder = cohort_of(1000), FOLDER / "large_cohort"
    timed_jobs(
        folder, {"samples": str(cohort_study("cohort", 1) / "samples.tsv"), "block_size": 20}
    )
    for name, size in sizes:
        settings = {"samples": str(study / "samples.tsv"), "outdir": name, "block_size": size}
        jobs = timed_jobs(folder, settings)
        chain = longest_chain(jobs)
        show(chain[["rule", "seconds", "MB"]].to_dict("records"))
        total, longest = jobs["seconds"].sum(), chain["seconds"].sum()
        row = {"runs": name, "jobs": len(jobs), "seconds": total, "longest chain": longest / total}
        drawing = "plot_results", "pack_views", "write_supplement", "report"
        tables = jobs[~jobs["rule"].isin(drawing)]
        row["up to the tables"] = longest_chain(tables)["seconds"].sum() / tables["seconds"].sum()
        scores = json.loads(tool("score_cohort", study, folder / name / "cpm"))
        row |= {key: scores[key] for key in ("markers", "true", "false")}
        row |= {"largest job (MB)": jobs["MB"].max()}
        show([row | rare_markers_found(study, folder / name / "cpm")])
