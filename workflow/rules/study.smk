# Reads and checks the study, and names the folders and the wildcards.
import atexit
import gc
import sys
from pathlib import Path

# In a checkout the package lies beside the workflow. Otherwise it must be installed.
SCRIPTS = Path(str(workflow.current_basedir), "..", "..", "scripts").resolve()
if (SCRIPTS / "warpdiff").is_dir():
    sys.path.insert(0, str(SCRIPTS))

from warpdiff.align.registry import METHODS
from warpdiff.runtime.home import HOME, PACKAGE
from warpdiff.study.load import load_study
from warpdiff.study.paths import portable
from warpdiff.study.resources import Requests
from warpdiff.study.study import ABUNDANCE, TABLE
from warpdiff.terminal.messages import (
    announce_cost,
    announce_outdir,
    announce_report,
    plain_messages,
)

# Snakemake's imports are never garbage. Searching them takes half a second, mostly at exit.
gc.freeze()

STUDY_FILES = list(workflow.configfiles)
ALIGNERS = ["none", *METHODS]

# The demo runs only when no study is named, so a study inherits nothing from it.
if not STUDY_FILES and not {"samples", "simulate"} & set(config):

    configfile: HOME / "config" / "config.yaml"


# As a part of another workflow, this one may take inputs from that one's rules.
OWN_SNAKEFILES = [
    (HOME / name).resolve() for name in ("Snakefile", "workflow/Snakefile")
]
IS_A_PART = Path(workflow.main_snakefile).resolve() not in OWN_SNAKEFILES

with plain_messages() as STUDY_WARNINGS:
    STUDY = load_study(config, STUDY_FILES, awaits_files=IS_A_PART)

REQUESTS = Requests(STUDY)
megabytes = REQUESTS.megabytes
seconds = REQUESTS.seconds
if workflow.output_settings.dryrun:
    atexit.register(lambda: announce_cost(REQUESTS.cost()))

# The report names the study file in the commands that it offers.
STUDY_NAME = portable(["study.yaml", *workflow.configfiles][-1])
OUT = Path(STUDY.out)
WORK = OUT / "work"
LOGS = OUT / "logs"
NOTICES = WORK / "warnings"
ENVIRONMENT = "../../envs/warpdiff.yaml"
RUN_STEP = PACKAGE / "steps" / "__main__.py"
announce_outdir(OUT)


# `variant` is empty, or `sweep/NAME/` in a sweep, and goes on with any polarity, fraction
# and learning set.
wildcard_constraints:
    variant=r"(sweep/[^/]+/)?(positive/|negative/)?(fractions/[^/]+/)?(learning/)?",
    method="|".join([*ALIGNERS, ABUNDANCE, TABLE]),
    sample=r"[^/]+",
