import sys
from pathlib import Path

# In a checkout the package lies beside the workflow. Otherwise it must be installed.
SCRIPTS = Path(str(workflow.current_basedir), "..", "..", "scripts").resolve()
if (SCRIPTS / "warpdiff").is_dir():
    sys.path.insert(0, str(SCRIPTS))

from warpdiff.errors import InputError
from warpdiff.home import HOME
from warpdiff.names import digest, slug
from warpdiff.study import briefs, budget, launch
from warpdiff.study.paths import literal, unlinked
from warpdiff.study.plan import make_plan

STUDY_FILES = list(workflow.configfiles)

# The demo runs only when no study is named, so a study inherits nothing from it.
if not STUDY_FILES and not {"samples", "simulate"} & set(config):

    configfile: HOME / "config" / "config.yaml"


try:
    PLAN = make_plan(config, STUDY_FILES)
except InputError as error:
    print(error, file=sys.stderr)
    sys.exit(1)

OUT = Path(PLAN.out)
WORK = OUT / "work"
LOGS = OUT / "logs"
OVERALL = OUT / ("sweep.tsv" if PLAN.settings["sweep"] else "summary.tsv")
ENVIRONMENT = "../../envs/warpdiff.yaml"
IN_CONDA = any(
    method.name == "CONDA" for method in workflow.deployment_settings.deployment_method
)

# Snakemake's default of 100 jobs a second is never reached, but its timers delay every exit by a
# second, and no option lifts it. A limit that the user chose stays.
RATE = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
if RATE and (RATE.max_jobs, RATE.timespan) == (100, 1):
    workflow.scheduling_settings.max_jobs_per_timespan = None


wildcard_constraints:
    analysis=r"(sweep/[^/]+/)?[a-z]+",
    key=r"[\w-]+",
    part=r"[^/]+",


def planned(name):
    """An input that the plan places: the attribute `name` of the job's analysis."""
    return lambda wildcards: getattr(PLAN.analysis(wildcards), name)


def raw_run(wildcards):
    return PLAN.analysis(wildcards).raw_file(wildcards.part)


def simulated_run(wildcards):
    return {"recipe": PLAN.settings["simulate"], "name": wildcards.part}


def each_result(name, analyses=PLAN.analyses):
    return [analysis.result(name) for analysis in analyses]


def each_input(name, analyses=PLAN.analyses):
    return [path for analysis in analyses for path in getattr(analysis, name)]


def all_tables():
    records = each_result("provenance.json")
    return [
        OVERALL,
        *each_result("warps.tsv", PLAN.aligned),
        *each_input("features"),
        *records,
    ]


def step(name, settings=None):
    """The params that run `warpdiff.steps.NAME`. A change in `fingerprint` reruns the job."""

    def told(wildcards):
        if settings is None:
            return briefs.brief(PLAN.analysis(wildcards), name, wildcards.get("part"))
        return settings(wildcards) if callable(settings) else settings

    def fingerprint(wildcards):
        return launch.fingerprint(name, told(wildcards))

    def command(wildcards, input, output):
        files = dict(input.items()) | dict(output.items())
        python = "python" if IN_CONDA else sys.executable
        return launch.command(python, name, files, told(wildcards))

    return {"fingerprint": fingerprint, "command": command}


def useful_threads(name):
    def count(wildcards, input):
        classes = PLAN.analysis(wildcards).class_warps if name == "align_class" else [0]
        cores = workflow.resource_settings.cores or sys.maxsize
        return budget.threads(name, input, cores, len(classes))

    return count


def estimated(name):
    """The resources of a step, from the size of its inputs and the number of the attempt."""
    return {
        "mem_mb": lambda wildcards, input, attempt: budget.memory_mb(
            name, input, attempt
        ),
        "runtime": lambda wildcards, input, attempt: budget.runtime_minutes(
            name, input, attempt
        ),
    }


def announce_report():
    page = unlinked(OUT / "report.html")
    if page.exists():
        print(f"The report is {page}", file=sys.stderr)
