"""What each job asks for beside what it uses, in studies of three sizes."""

import pandas as pd

from benchmarks.full_size import full_size_study
from benchmarks.harness import FOLDER, cohort_study, show, timed_jobs
from benchmarks.large_cohort import cohort_of

FLOORS = {"mem_mb": 1000, "runtime": 5}


def main():
    studies = {
        "40 short runs": cohort_study("cohort", 1),
        "1,000 short runs": cohort_of(1000),
        "80 full-size runs": full_size_study(40),
    }
    rows = []
    for name, study in studies.items():
        jobs = timed_jobs(FOLDER / "requests", {"samples": str(study / "samples.tsv")})
        jobs.drop(columns=["input", "output"]).to_csv(
            FOLDER / f"requests_{study.name}.tsv", sep="\t"
        )
        used = pd.DataFrame({"mem_mb": jobs["MB"], "runtime": jobs["seconds"] / 60})
        for resource, floor in FLOORS.items():
            ratio = jobs[resource] / used[resource]
            above = ratio[jobs[resource] > floor]
            row = {"study": name, "resource": resource, "jobs": len(jobs), "least": ratio.min()}
            rows.append(row | {"above the floor": len(above), "most there": above.max()})
    show(rows)
