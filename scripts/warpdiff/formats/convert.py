"""Runs the user's command that turns a vendor file into mzML."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from warpdiff.errors import InputError

_LAST_LINES = 4


def convert(command: Sequence[str], vendor: Path, converted: Path) -> str:
    """Returns what the command printed. No shell sees it, so a path is always one word.

    It must leave one mzML file in ``{folder}``, which ``{output}`` lies in.
    """
    converted.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=converted.parent.absolute()) as folder:
        paths = {"input": str(vendor.absolute()), "output": f"{folder}/run.mzML", "folder": folder}
        words = [re.sub(r"{(input|output|folder)}", lambda m: paths[m[1]], w) for w in command]
        if (program := shutil.which(os.path.expanduser(words[0]))) is None:
            raise InputError(
                f'{vendor}: the setting convert names "{words[0]}", which is not found.'
            )
        done = subprocess.run(
            [program, *words[1:]],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
        said = done.stdout.decode(errors="replace")
        made = [p for p in Path(folder).iterdir() if re.search(r"\.mzml(\.gz)?$", p.name, re.I)]
        if done.returncode or len(made) != 1:
            fault = (
                f"ended with status {done.returncode}"
                if done.returncode
                else f"left {len(made)} mzML files, and not one"
            )
            last = " ".join(said.strip().splitlines()[-_LAST_LINES:])[-600:]
            raise InputError(f"{vendor}: {words[0]} {fault}. {last}".strip())
        os.replace(made[0], converted)
    return said
