"""The ``warpdiff`` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from warpdiff import __version__
from warpdiff.errors import InputError
from warpdiff.runtime.home import HOME
from warpdiff.terminal.quiet import run_quietly

_SETS_CORES = ("-c", "-j", "--cores", "--jobs", "--profile")
_SHOW_SNAKEMAKE = "--snakemake-output"
# Whoever gives one of these wants Snakemake's own messages.
_SETS_OUTPUT = (_SHOW_SNAKEMAKE, "--verbose", "--quiet", "-q", "--printshellcmds", "-p", "--logger")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="warpdiff",
        description="Find what differs between classes of LC-MS runs.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"warpdiff {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser(
        "init", help="write samples.tsv and study.yaml here, for you to edit"
    )
    init.add_argument(
        "source", type=Path, help="a folder with raw runs, in subfolders or not, or a feature table"
    )
    run = commands.add_parser("run", help="run a study; further options go to Snakemake")
    run.add_argument("study", help="a study file, or the name of a shipped one such as faahko")
    run.add_argument(
        "options",
        nargs=argparse.REMAINDER,
        help=f"such as --cores 2 or --profile slurm; {_SHOW_SNAKEMAKE} shows Snakemake's messages",
    )
    commands.add_parser(
        "demo", help="run a simulated study; further options go to Snakemake", allow_abbrev=False
    )
    given, others = parser.parse_known_args(arguments)
    if others and given.command != "demo":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        if given.command == "init":
            from warpdiff.study.starter import write_starter  # It loads the readers of tables.

            print(write_starter(given.source, Path()))
            return 0
        if given.command == "demo":
            return _snakemake(HOME / "config" / "config.yaml", others)
        return _snakemake(_study_file(given.study), given.options)
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 1


def _study_file(name: str) -> Path:
    from warpdiff.study.settings import check_study_file, for_snakemake
    from warpdiff.study.sheet import missing_file

    for path in (Path(name), HOME / "config" / f"{Path(name).name}.yaml"):
        if path.is_file():
            check_study_file(path)
            return for_snakemake(path)
    raise InputError(f"There is {missing_file(Path(name), name)}")


def _snakemake(study: Path, options: list[str]) -> int:
    options, slurm = list(options), str(HOME / "workflow" / "profiles" / "slurm")
    for place, option in enumerate(options if not Path("slurm").is_dir() else []):
        if option == "--profile=slurm" or (option == "slurm" and options[place - 1] == "--profile"):
            options[place] = option.replace("slurm", slurm)
    ours = [f"--snakefile={HOME / 'workflow' / 'Snakefile'}", f"--configfile={study.absolute()}"]
    if not any(option.startswith(_SETS_CORES) for option in options):
        ours.append("--cores=all")
    passed = [option for option in options if option != _SHOW_SNAKEMAKE]
    command = [sys.executable, "-m", "snakemake", *ours, *passed]
    if any(option.startswith(_SETS_OUTPUT) for option in options):
        os.execv(sys.executable, command)
    return run_quietly(command, options)
