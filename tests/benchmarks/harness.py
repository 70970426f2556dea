"""What the benchmarks share.

Their inputs are kept under results/bench, and results are made anew.
"""

import importlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import yaml

from support import ROOT, SHARED, read, run_study, try_study
from warpdiff.simulate.mixture import Recipe
from warpdiff.steps.sources import simulate_run, simulate_truth

FOLDER = ROOT / "results" / "bench"
_TOOK = r"Took ([\d.]+) s and (\d+) MB"
# The kernel keeps the peak memory of the largest descendant. It is written to the first argument.
PEAK = (
    "import resource, subprocess, sys; status = subprocess.call(sys.argv[2:]);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], 'w'));"
    "sys.exit(status)"
)


class MissingDataError(Exception):
    pass


def shared(name):
    if not (SHARED / name).exists():
        raise MissingDataError(f"it needs {SHARED / name}")
    return SHARED / name


def tool(name, *arguments):
    command = [sys.executable, shared(f"tools/{name}.py"), *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def tool_module(name):
    """Import one of the tools, which import each other by their plain names."""
    folder = str(shared("tools"))
    if folder not in sys.path:
        sys.path.append(folder)
    return importlib.import_module(name)


def spike_in_study(seed, drift, spikes=40):
    study = FOLDER / f"spike_in_{seed}_{drift}_{spikes}"
    if not (study / "landmarks.tsv").exists():
        tool("spike_in", study, "--seed", seed, "--drift", drift, "--spikes", spikes)
    return study


def cohort_study(scenario, seed, count=1200):
    study = FOLDER / f"{scenario}_{seed}_{count}"
    if not (study / "amounts.tsv").exists():
        tool("cohort", study, scenario, "--seed", seed, "--count", count)
    return study


def built_case(maker, name):
    """Return the folder of a case that the tool ``maker`` builds, without any old results."""
    study = FOLDER / maker / name
    if not (study / "study.yaml").exists():
        tool(maker, name, study)
    shutil.rmtree(study / "results", ignore_errors=True)
    return study


def analysed_case(study, target="tables"):
    return try_study(study, yaml.safe_load((study / "study.yaml").read_text()), target)


def cohort_scores(study, fresh=True, **settings):
    results = analyse(study / "samples.tsv", "results/cpm/candidates.tsv", fresh, **settings)
    return json.loads(tool("score_cohort", study, results / "cpm"))


def sheet_of(paths_by_class):
    """A sample sheet of runs that are named after their files."""
    rows = [
        {"sample": path.name.split(".")[0], "class": group, "path": path}
        for group, paths in paths_by_class.items()
        for path in paths
    ]
    FOLDER.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(sheet := FOLDER / f"sheet_{os.getpid()}.tsv", sep="\t", index=False)
    return sheet


def simulated_study(name, **recipe):
    study, recipe = FOLDER / name, Recipe(**recipe)
    if not (study / "truth.tsv").exists():
        for run in recipe.runs():
            simulate_run.run(study / f"{run}.mzML", recipe, run)
        simulate_truth.run(study / "samples.tsv", study / "truth.tsv", recipe)
    return study


def analyse(sheet, target="tables", fresh=True, wrapper=(), **settings):
    """The results folder of the whole workflow on a sheet."""
    folder = FOLDER / f"run_{os.getpid()}"
    if fresh:
        shutil.rmtree(folder, ignore_errors=True)
    targets = [target] if isinstance(target, str) else target
    return run_study(
        folder, {"samples": sheet and str(sheet), **settings}, *targets, wrapper=wrapper
    )


def job_costs(results):
    """The seconds and the peak memory of each job, as the last line of its log has them."""
    rows = []
    for log in sorted((results / "logs").rglob("*.log")):
        taken, memory = re.findall(_TOOK, log.read_text())[-1]
        job = log.relative_to(results / "logs").with_suffix("")
        rows.append({"job": str(job), "seconds": float(taken), "MB": int(memory)})
    return pd.DataFrame(rows)


def jobs_of(done):
    """A row for each job that Snakemake started or planned, with its files and its requests."""
    assert done.returncode == 0, done.stderr[-3000:]
    rows = []
    for block in re.split(r"^(?:local)?rule ", done.stdout + done.stderr, flags=re.MULTILINE)[1:]:
        fields = dict(re.findall(r"^    (\w+): (.*)", block, re.MULTILINE))
        asked = dict(re.findall(r"(mem_mb|runtime)=(\d+)", fields.get("resources", "")))
        files = {name: fields.get(name, "").split(", ") for name in ("input", "output")}
        row = {"rule": block.split(":")[0], "log": fields.get("log")} | files
        rows += [row | {name: int(value) for name, value in asked.items()}] * bool(asked)
    return pd.DataFrame(rows)


def timed_jobs(folder, settings, *options):
    """Run a study with one thread a job, as on a cluster, and return its jobs with their use."""
    shutil.rmtree(folder / settings.get("outdir", "results"), ignore_errors=True)
    jobs = jobs_of(try_study(folder, settings, *options, "--max-threads", "1"))
    used = [re.findall(_TOOK, (folder / log).read_text())[-1] for log in jobs["log"]]
    return jobs.assign(seconds=[float(s) for s, _ in used], MB=[int(mb) for _, mb in used])


def score(study, results):
    return json.loads(tool("score", study, results))


def seconds(work, repeats=1):
    """The least time that ``work`` takes."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def race(contenders, rounds):
    """Each one's median seconds. They take turns, after a round to warm up."""
    times = [{name: seconds(work) for name, work in contenders.items()} for _ in range(rounds + 1)]
    return pd.DataFrame(times[1:]).median().to_dict()


def show(rows):
    table = pd.DataFrame(rows)
    text = table.map(
        lambda v: (
            ""
            if pd.isna(v)
            else f"{v:.3g}"
            if isinstance(v, float) and abs(v) < 1e3
            else f"{v:.0f}"
            if isinstance(v, float)
            else str(v)
        )
    )
    for row in (table.columns, ["---"] * len(table.columns), *text.to_numpy()):
        print("|", " | ".join(row), "|", flush=True)
    print()


def discoveries(results):
    table = read(Path(results) / "candidates.tsv")
    return table[table["q_value"] <= 0.05]


def warning_count(results):
    return sum(read(results / f"{name}.tsv")["warning"].count() for name in ("quality", "warnings"))
