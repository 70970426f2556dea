"""Runs a command that the user's settings give. No shell sees it, so a path is always one word."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from warpdiff.errors import InputError

_LAST_LINES = 4


def run_command(command: Sequence[str], values: Mapping[str, str], run: Path, setting: str) -> str:
    """Return what the command printed, with each ``{name}`` in it replaced by its value.

    An error names the ``run`` that it worked on, and the ``setting`` that holds it.
    """
    words = [re.sub(r"{(\w+)}", lambda name: values.get(name[1], name[0]), w) for w in command]
    program = shutil.which(os.path.expanduser(words[0]))
    if program is None:
        raise InputError(f'{run}: the setting {setting} names "{words[0]}", which is not found.')
    done = subprocess.run(
        [program, *words[1:]],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    said = done.stdout.decode(errors="replace")
    if done.returncode:
        raise failure(run, command, f"ended with status {done.returncode}", said)
    return said


def failure(run: Path, command: Sequence[str], fault: str, said: str) -> InputError:
    """Return the error for a command's ``fault``, with the last lines of what it ``said``."""
    last = " ".join(said.strip().splitlines()[-_LAST_LINES:])[-600:]
    return InputError(f"{run}: {command[0]} {fault}. {last}".strip())
